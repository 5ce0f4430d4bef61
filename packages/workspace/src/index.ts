export * from './host';
export * from './policy';
export * from './view';
export * from './writing';
