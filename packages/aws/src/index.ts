export * from './apply/execute';
export { Aws, REAL_TIMING, type AwsOptions, type Target, type Timing } from './client';
export * from './read/live';
export { listSubnets, listVpcs, blocksOf, subnetBlocks } from './read/vpcs';
export * from './read/lists';
export { tagRecord, ownerOf } from './tags';
export type { Subnet as AwsSubnet, Vpc as AwsVpc } from './sdk';
