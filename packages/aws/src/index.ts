export * from './apply/execute';
export { Aws, REAL_TIMING, type AwsOptions, type Target, type Timing } from './client';
export * from './read/dependants';
export type { Allocation } from './read/inventory';
export * from './read/live';
export { listOwnVpcs, listSubnets, listVpcs, blocksOf, subnetBlocks } from './read/vpcs';
export * from './read/lists';
export { tagRecord, ownerOf } from './tags';
export type { Subnet as AwsSubnet, Vpc as AwsVpc } from './sdk';
