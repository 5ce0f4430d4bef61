export * from './server';
export type { Call, Faults, Organization, World } from './world';
