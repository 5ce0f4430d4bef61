export * from './allocating';
export * from './applied';
export * from './effects';
export * from './holding';
export * from './judge';
export * from './modules';
export * from './releasing';
export * from './retiring';
