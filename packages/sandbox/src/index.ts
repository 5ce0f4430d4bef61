export type { EmulatedKind, World } from './kinds/index';
export * from './server';
export type { Call, Faults, Organization } from './context';
