import {
  activeIpam,
  coveringReservation,
  identityOf,
  poolIdentity,
  poolOf,
  supplyingPool,
  whyUnattachable,
  type Block,
  type Claim,
  type Entry,
  type Registry,
  type Tags,
} from '@cadastre/registry';
import type { Absent } from './kind';
import { shareKey } from './kinds/share';
import type { Common } from './resource';
import { yieldingTags } from './tags';

/** What a resource takes over from the entry, block or subnet that asks for it. */
export type FromClaim = Pick<
  Common,
  'id' | 'at' | 'environment' | 'account' | 'region' | 'awsId' | 'intent' | 'yielding'
>;

export function fromClaim(claim: Claim): FromClaim {
  const { id, at, account, region, awsId, retired } = claim;
  return {
    id,
    at,
    environment: account.environment,
    account: account.awsId,
    region,
    awsId,
    intent: retired ? 'retired' : undefined,
    yielding: claim.kind === 'block' ? undefined : yieldingTags(claim),
  };
}

/** The pool that a block is drawn from, and what has to stand before it can be. */
export function supplyOf(registry: Registry, claim: Entry | Block, entry: Entry): { pool?: string; needs: string[] } {
  const pool = supplyingPool(registry, claim, entry);
  if (pool) {
    const key = poolIdentity(registry, pool);
    return { pool: key, needs: [key, shareKey(key)] };
  }
  const reservation = activeIpam(registry) && coveringReservation(registry, claim, entry);
  return { needs: reservation ? [identityOf(reservation, reservation)] : [] };
}

/** What a VPC and a reservation have alike. */
type FromEntry = Common & { props: { id: string; cidr: string; pool?: string; tags: Tags } };

/** An open request asks for nothing yet. */
export function fromEntry(registry: Registry, entry: Entry): FromEntry | undefined {
  if (!entry.cidr) return undefined;
  return {
    ...fromClaim(entry),
    key: identityOf(entry, entry),
    ...supplyOf(registry, entry, entry),
    props: { id: entry.id, cidr: entry.cidr.text, pool: poolOf(registry, entry)?.id, tags: entry.tags },
  };
}

/** The secondary blocks of a VPC that a plan has. */
export function plannedBlocks(registry: Registry, entry: Entry, absent: Absent): Block[] {
  if (entry.kind !== 'vpc' || !entry.cidr) return [];
  return entry.blocks.filter((block) => isPlanned(registry, block, entry, absent));
}

/** A block that AWS cannot be asked for counts only if the VPC has it: from before it was adopted, or from an IPAM that has gone. */
function isPlanned(registry: Registry, block: Block, vpc: Entry, absent: Absent): boolean {
  if (block.amazon) return true;
  if (!block.cidr) return false;
  if (!whyUnattachable(registry, block, vpc)) return true;
  return absent ? !absent.has(identityOf(block, vpc)) : vpc.awsId !== undefined;
}
