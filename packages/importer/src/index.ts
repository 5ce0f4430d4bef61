export { COLUMN_ROLES } from './columns';
export * from './importer';
export type { Item, Reading } from './item';
export { discover } from './live';
export * from './read';
