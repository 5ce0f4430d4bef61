export * from './allocating';
export * from './holding';
export * from './host';
export * from './judge';
export * from './retiring';
export * from './view';
export * from './generated';
