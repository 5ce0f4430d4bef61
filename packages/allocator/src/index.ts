export * from './allocate';
export * from './holds';
export * from './pins';
export type { Allocation, Hold } from './types';
export { choosePool } from './choose-pool';
export * from './pool-plan';
