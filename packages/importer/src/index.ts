export type { Estate } from './accounting';
export * from './importer';
export { discover } from './live/discover';
export { planOrganization, type AddedAccount } from './live/organization';
export { ACCELERATOR_FILES } from './lza/read';
export { NOT_IMPORTED } from './notes';
export * from './read';
export { COLUMN_ROLES } from './table/columns';
