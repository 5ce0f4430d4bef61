export * from './document';
export * from './formats';
