export * from './fixtures';
export * from './scratch';
export * from './cloud';
export * from './estate';
export * from './processes';
export * from './violations';
