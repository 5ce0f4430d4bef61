import type { Dependant } from '../dependants';
import type { Emulator } from '../emulator';
import { allocationEmulator, type Allocation } from './allocation';
import { blockEmulator } from './block';
import { ipamEmulator, type Ipam } from './ipam';
import { poolEmulator, type Pool } from './pool';
import { scopeEmulator, type Scope } from './scope';
import { shareEmulator, type Share } from './share';
import { subnetEmulator, type Subnet } from './subnet';
import { vpcEmulator, type Vpc } from './vpc';

/** All that the sandbox remembers, as JSON. */
export interface World {
  serial: number;
  ipams: Ipam[];
  scopes: Scope[];
  pools: Pool[];
  allocations: Allocation[];
  vpcs: Vpc[];
  subnets: Subnet[];
  dependants: Dependant[];
  shares: Share[];
  tokens: Record<string, { request: string; response: object }>;
}

export function emptyWorld(): World {
  return {
    serial: 0,
    ipams: [],
    scopes: [],
    pools: [],
    allocations: [],
    vpcs: [],
    subnets: [],
    dependants: [],
    shares: [],
    tokens: {},
  };
}

/** By the name of the kind in a plan. To AWS, an exclusion and a reservation are both custom allocations. */
const BY_KIND = {
  ipam: ipamEmulator,
  scope: scopeEmulator,
  pool: poolEmulator,
  exclusion: allocationEmulator,
  share: shareEmulator,
  reservation: allocationEmulator,
  vpc: vpcEmulator,
  block: blockEmulator,
  subnet: subnetEmulator,
};

export type EmulatedKind = keyof typeof BY_KIND;

export const EMULATORS: readonly Emulator[] = [...new Set(Object.values(BY_KIND))];
