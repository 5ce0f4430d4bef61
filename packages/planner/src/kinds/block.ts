import { contains } from '@cadastre/cidr';
import { ownValue, warningAt, type Finding } from '@cadastre/ground';
import {
  identityOf,
  partIdentity,
  poolOf,
  RFC_1918,
  whyUnattachable,
  type Block,
  type Entry,
  type Registry,
} from '@cadastre/registry';
import { fromClaim, plannedBlocks, supplyOf } from '../claims';
import type { Absent, KindOf } from '../kind';
import { DESCRIPTIVE, FIXED } from '../property';
import { rangesOf, subjectOf, tagsOf, type ResourceOf } from '../resource';
import type { Surroundings } from '../surroundings';
import { ifUnrecorded, type Survey } from '../survey';
import { subnetsOverlapping } from './subnet';

/** A secondary block of a VPC. */
export interface BlockShape {
  props: { id?: string; cidr?: string; pool?: string; source?: 'amazon'; ipv6_pool?: string };
  /** Desired only. */
  isOnAdoptedVpc?: boolean;
}

type BlockResource = ResourceOf<'block'>;

function isPrivate({ cidr: range }: Block): boolean {
  return range !== undefined && RFC_1918.some((privateRange) => contains(privateRange, range));
}

function desiredBlocks(registry: Registry, vpc: Entry, absent: Absent): BlockResource[] {
  const blocks = plannedBlocks(registry, vpc, absent);
  return blocks.map((block) => {
    const parent = identityOf(vpc, vpc);
    const { pool, needs } = supplyOf(registry, block, vpc);
    // AWS may refuse an RFC 1918 block once the VPC has one of another kind.
    const before = isPrivate(block) ? [] : blocks.filter(isPrivate).map((other) => identityOf(other, vpc));
    const from = poolOf(registry, block);
    const cannotBeCreated = !block.retired && whyUnattachable(registry, block, vpc);
    return {
      ...fromClaim(block),
      ...(cannotBeCreated && { intent: 'optional' as const }),
      kind: 'block',
      isOnAdoptedVpc: vpc.awsId !== undefined,
      key: identityOf(block, vpc),
      alias: block.amazon ? partIdentity(parent, 'block', 'unpinned') : undefined,
      parent,
      pool,
      needs: [parent, ...needs, ...before],
      props: {
        id: block.id,
        cidr: block.cidr?.text,
        pool: from?.id,
        source: block.amazon ? 'amazon' : undefined,
        ipv6_pool: pool ? undefined : from?.ipv6Pool,
      },
    };
  });
}

function notBuilt(block: BlockResource): Finding[] {
  // Of any other, the invariants have warned.
  if (!block.isOnAdoptedVpc) return [];
  const message = `${block.id} is not attached to its VPC, and AWS cannot be asked for it without a pool, so it is not built; retire it, and ask for a block by size`;
  return [warningAt('ipv6-not-built', subjectOf(block), message)];
}

function amazonObstacle({ id, props }: BlockResource): string | undefined {
  return props.source && props.cidr
    ? `Amazon chose ${props.cidr} and cannot be asked for it again; retire ${id} and add a new block`
    : undefined;
}

/** IPAM holds a new block against the tags that its VPC really has, and adoption leaves others' values in place. */
function tagObstacle(block: BlockResource, around: Surroundings): string | undefined {
  const [pool, vpc] = [around.desired(block.pool), around.desired(block.parent)];
  const live = vpc && around.existing(vpc);
  if (pool?.kind !== 'pool' || !vpc || !live) return undefined;
  const others = live.otherTags ?? {};
  const willHave = (key: string): string | undefined => ownValue(others, key) ?? ownValue(tagsOf(vpc), key);
  const required = Object.entries(pool.props.required_tags);
  const clash = required.find(([key, value]) => vpc.yielding?.includes(key) && willHave(key) !== value);
  if (!clash) return undefined;
  const [key, value] = clash;
  return `${pool.id} requires the tag ${key}: ${value} for ${block.id}, but ${live.awsId} has "${ownValue(others, key)}"; give ${vpc.id} that tag under tags, to replace it`;
}

function unregistered(block: BlockResource, survey: Survey): string | undefined {
  const remedy = ifUnrecorded(block, survey);
  const isOnOurVpc = block.foreign === undefined;
  return remedy && isOnOurVpc ? `${remedy}, or, if it lies in its VPC's pool, add it under blocks there` : remedy;
}

export const blockKind: KindOf<'block'> = {
  // An association has no tags, so AWS does not know a block's name.
  properties: { id: DESCRIPTIVE, cidr: FIXED, pool: DESCRIPTIVE, source: DESCRIPTIVE, ipv6_pool: DESCRIPTIVE },
  desired: { ofEntry: desiredBlocks },
  lives: 'account',
  vpcKey: ({ parent }) => parent,
  quota: ({ parent }) => `blocks of ${parent}`,
  waits: [],
  summary: ({ props }) => [props.cidr ?? 'a /56 that Amazon chooses'],
  unregistered,
  isPart: true,
  withParent: 'vanishes',
  untagged: true,
  addresses: 'routed',
  missing: notBuilt,
  obstacle: ({ action, desired }, around) =>
    action === 'create' ? (amazonObstacle(desired) ?? tagObstacle(desired, around)) : undefined,
  users: (block, { strays }) => ({ strays: subnetsOverlapping(strays, rangesOf(block)), dependants: [] }),
  label: (block) => `block ${rangesOf(block).join(', ')} of ${block.vpcId}`,
};
