export * from './against-base';
export * from './desired';
export { reservationsInGit } from './desired-entries';
export * from './diff';
export * from './exclusions';
export * from './markdown';
export * from './order';
export * from './render';
export * from './resource';
