export * from './fixtures';
export * from './scratch';
export * from './cloud';
