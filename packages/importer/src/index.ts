export { COLUMN_ROLES } from './table/columns';
export * from './importer';
export type { Item, Reading } from './item';
export { discover } from './live/discover';
export * from './read';
