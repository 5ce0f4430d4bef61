import { livesInOwnAccount, type Kind, type Resource } from '@cadastre/planner';
import type { Driver } from '../driver';
import { blockDriver } from './block';
import { exclusionDriver } from './exclusion';
import { ipamDriver } from './ipam';
import { poolDriver } from './pool';
import { reservationDriver } from './reservation';
import { scopeDriver } from './scope';
import { shareDriver } from './share';
import { subnetDriver } from './subnet';
import { vpcDriver } from './vpc';

const DRIVERS: { readonly [K in Kind]: Driver<K> } = {
  ipam: ipamDriver,
  scope: scopeDriver,
  pool: poolDriver,
  exclusion: exclusionDriver,
  share: shareDriver,
  reservation: reservationDriver,
  vpc: vpcDriver,
  block: blockDriver,
  subnet: subnetDriver,
};

export function driverOf<K extends Kind>({ kind }: { kind: K }): Driver<K> {
  return DRIVERS[kind];
}

/** Those of the kinds that live in each team's account, or of those that live in the IPAM's. */
export function driversIn(account: 'team' | 'ipam'): Driver<Kind>[] {
  const kinds = (Object.keys(DRIVERS) as Kind[]).map((kind) => ({ kind }));
  return kinds.filter((kind) => livesInOwnAccount(kind) === (account === 'team')).map(driverOf);
}

export function takesDays(desired: Resource, state: string): boolean {
  return driverOf(desired).takesDays?.(desired, state) ?? false;
}
