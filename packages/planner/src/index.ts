export * from './desired';
export * from './diff';
export * from './markdown';
export * from './order';
export * from './render';
export * from './resource';
