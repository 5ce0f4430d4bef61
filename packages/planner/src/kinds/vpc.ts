import type { Entry, Registry, Tags } from '@cadastre/registry';
import { fromEntry } from '../claims';
import type { KindOf } from '../kind';
import { CHANGEABLE, DESCRIPTIVE, FIXED } from '../property';
import type { ResourceOf } from '../resource';
import { ifUnrecorded } from '../survey';

export interface VpcShape {
  props: { id?: string; cidr: string; pool?: string; tags: Tags };
}

function desiredVpc(registry: Registry, entry: Entry): ResourceOf<'vpc'>[] {
  const resource = entry.kind === 'vpc' && fromEntry(registry, entry);
  return resource ? [{ ...resource, kind: 'vpc' }] : [];
}

export const vpcKind: KindOf<'vpc'> = {
  properties: { id: CHANGEABLE, cidr: FIXED, pool: DESCRIPTIVE, tags: CHANGEABLE },
  desired: { ofEntry: desiredVpc },
  lives: 'account',
  vpcKey: ({ key }) => key,
  quota: ({ account, region }) => `VPCs of ${account} ${region}`,
  waits: [],
  summary: ({ props }) => [props.cidr],
  unregistered: ifUnrecorded,
  addresses: 'routed',
  // Its blocks go with it by themselves, whoever attached them.
  users: (_, { strays, dependants }) => ({ strays: strays.filter(({ kind }) => kind !== 'block'), dependants }),
};
