export * from './export/iam';
export * from './export/document';
export * from './export/formats';
