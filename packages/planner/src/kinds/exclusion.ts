import { cidr, overlaps } from '@cadastre/cidr';
import type { KindOf, Wait } from '../kind';
import { CHANGEABLE, DESCRIPTIVE, FIXED } from '../property';
import { isDeletion, rangesOf, type Change, type ChangeOf, type ResourceOf } from '../resource';

/** Holds, in a pool, a range that IPAM would otherwise take for free. */
export interface ExclusionShape {
  props: { id?: string; cidr: string; pool?: string };
  /** The key of the VPC or block that it stands and falls with. */
  follows?: string;
}

export type Exclusion = ResourceOf<'exclusion'>;

export function exclusionKey(poolKey: string, cidr: string): string {
  return `exclusion in ${poolKey} of ${cidr}`;
}

const isRelease = (change: Change): change is ChangeOf<'exclusion'> =>
  change.kind === 'exclusion' && isDeletion(change);
const isClaim = (change: Change): boolean => change.kind === 'exclusion' && !isDeletion(change);
const isOtherDeletion = (change: Change): boolean => change.kind !== 'exclusion' && isDeletion(change);

/** The key of the pool that its range comes out of. */
function poolOf({ kind, desired }: Change): string | undefined {
  return kind === 'pool' ? desired.parent : desired.pool;
}

function collide(a: Change, b: Change): boolean {
  const others = rangesOf(b.desired).map(cidr);
  return rangesOf(a.desired).some((one) => others.some((other) => overlaps(cidr(one), other)));
}

/** IPAM gives a range once, so an exclusion is released before its range is built on. */
const RELEASE_BEFORE_USE: Wait = {
  strength: 'needs',
  earlier: (change) => (isRelease(change) ? poolOf(change) : undefined),
  later: (change) => (isDeletion(change) ? undefined : poolOf(change)),
  only: collide,
};

/** For the same reason, it is taken only after its range is let go. */
const CLAIM_AFTER_DELETION: Wait = {
  strength: 'needs',
  earlier: (change) => (isOtherDeletion(change) ? poolOf(change) : undefined),
  later: (change) => (isClaim(change) ? poolOf(change) : undefined),
  only: collide,
};

/** A block that could not be deleted is still in use. */
const RELEASE_AFTER_ITS_BLOCK: Wait = {
  strength: 'needs',
  earlier: (change) => (isOtherDeletion(change) ? change.desired.key : undefined),
  later: (change) => (isRelease(change) ? change.desired.follows : undefined),
};

/** A pool's exclusions are in place before other accounts can draw from it. */
const CLAIM_BEFORE_SHARING: Wait = {
  strength: 'yields',
  earlier: ({ kind, action, desired }) => (kind === 'exclusion' && action === 'create' ? desired.pool : undefined),
  later: ({ kind, action, desired }) => (kind === 'share' && action !== 'delete' ? desired.parent : undefined),
};

export const exclusionKind: KindOf<'exclusion'> = {
  properties: { id: CHANGEABLE, cidr: FIXED, pool: DESCRIPTIVE },
  // No one part of the registry asks for these. ../exclusions works them out from all of it and from what IPAM has.
  desired: {},
  lives: 'pool',
  vpcKey: ({ parent }) => parent,
  quota: () => undefined,
  waits: [RELEASE_BEFORE_USE, CLAIM_AFTER_DELETION, RELEASE_AFTER_ITS_BLOCK, CLAIM_BEFORE_SHARING],
  summary: ({ props }) => [props.cidr, `in ${props.pool}`],
  // Someone else's is read as a reservation.
  unregistered: () => undefined,
  derived: {
    doubt: 'depends on what IPAM has',
    footnote:
      'An exclusion keeps IPAM from giving out a range that is in use. These depend on what IPAM has: apply leaves out what it has allocated already.',
    risk: 'IPAM may give that range to others',
  },
};
