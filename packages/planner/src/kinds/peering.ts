import { identityOf, stageOfLink, type Entry, type Tags } from '@cadastre/registry';
import type { KindOf, Wait } from '../kind';
import { CHANGEABLE, DESCRIPTIVE } from '../property';
import type { Change, ResourceOf } from '../resource';
import { peeringKey } from './links/keys';
import { IN_ITS_VPC, labelsOf, ofWiring, partOf, type Site } from './wiring/site';

/** It is a part of the VPC in the later stage, which asks for it. `alsoIn` is the other, unless that is only on record. */
export interface PeeringShape {
  /** `accepted` includes the marks on the other side. */
  props: { id?: string; peer?: string; accepted: boolean; tags: Tags };
  /** Desired only: the other VPC's key, and its id if it is only on record. */
  peer?: { key: string; awsId?: string };
  /** Existing only: AWS's own state. */
  isActive?: boolean;
}

/** A tag holds no longer an id. */
const LONGEST_ID = 256;

export function endsOfPeering({ key }: Site, peer: Entry): string[] {
  return [key, identityOf(peer, peer)].sort();
}

function asksFor({ vpc, key }: Site, peer: Entry, stage: string): boolean {
  const isInStage = ({ kind, account }: Entry): boolean => kind === 'vpc' && account.environment === stage;
  return isInStage(peer) ? isInStage(vpc) && key < identityOf(peer, peer) : true;
}

function desiredPeerings(site: Site): ResourceOf<'peering'>[] {
  return site.wiring.peers.flatMap((peer): ResourceOf<'peering'>[] => {
    const ends = endsOfPeering(site, peer);
    const environment = stageOfLink(site.registry, ends);
    if (!asksFor(site, peer, environment)) return [];
    const far = identityOf(peer, peer);
    const isBuilt = peer.kind === 'vpc';
    const part = partOf(site, `peer/${peer.id}`, peeringKey(ends), [far]);
    const id = part.id.slice(0, LONGEST_ID);
    return [
      {
        ...part,
        kind: 'peering',
        id,
        environment,
        ends,
        alsoIn: isBuilt ? far : undefined,
        goesWith: [far],
        peer: { key: far, awsId: isBuilt ? undefined : peer.awsId },
        props: { ...labelsOf(site, `peer-${peer.name}`), id, peer: peer.cidr?.text, accepted: true },
      },
    ];
  });
}

const newBlockIn = ({ kind, action, desired }: Change): string | undefined =>
  kind === 'block' && action === 'create' ? desired.parent : undefined;

/** AWS gives a VPC no block while a peering of it awaits acceptance. */
const AROUND_BLOCKS: Wait[] = [
  {
    strength: 'prefers',
    earlier: newBlockIn,
    later: ({ kind, action, desired }) => (kind === 'peering' && action === 'create' ? desired.ends : undefined),
  },
  {
    strength: 'prefers',
    earlier: (change) =>
      change.kind === 'peering' && change.existing?.isActive === false ? change.desired.ends : undefined,
    later: newBlockIn,
  },
];

export const peeringKind: KindOf<'peering'> = {
  ...IN_ITS_VPC,
  properties: { id: CHANGEABLE, peer: DESCRIPTIVE, accepted: { ...CHANGEABLE, stepwise: true }, tags: CHANGEABLE },
  desired: ofWiring(desiredPeerings),
  waits: AROUND_BLOCKS,
  summary: () => [],
  inItsPlace: ({ awsId }, { id }) =>
    `${awsId} joins the VPCs of ${id} already, and is not active; accept it, and Cadastre uses it, or delete it`,
  // AWS allows two VPCs only one.
  accepts: ({ isActive }) => isActive === true,
  wiring: { counted: ({ length }) => (length > 1 ? `${length} peerings` : 'a peering') },
};
