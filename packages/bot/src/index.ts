export * from './actions';
export * from './comment';
export * from './events';
export * from './github/client';
export * from './pipeline/files';
export * from './reports';
export * from './modules';
export * from './site';
