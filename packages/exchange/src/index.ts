export * from './export/iam';
