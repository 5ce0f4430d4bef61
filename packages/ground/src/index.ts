export * from './collections';
export * from './dates';
export * from './errors';
export * from './files';
export * from './finding';
export * from './limits';
export * from './text';
export * from './words';
