export * from './account';
export * from './generated';
export * from './registry';
