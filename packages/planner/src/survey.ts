import { BlockSet, cidr, contains, overlaps, type Cidr } from '@cadastre/cidr';
import { occupantsOf, reservationAround, type Registry } from '@cadastre/registry';
import type { Difference } from './diff';
import { rangesOf, type Resource } from './resource';

/** What a kind may ask about a resource that git does not mention. */
export interface Survey {
  /** It is in a pool or a VPC of this registry. */
  isInOurs(resource: Resource): boolean;
  /** Its account has the block under `existing`, or inside a reservation. */
  isRecorded(resource: Resource, block: Cidr): boolean;
  isReserved(block: Cidr): boolean;
  touchesPools(block: Cidr): boolean;
}

export function surveyOf(registry: Registry, { matches }: Difference): Survey {
  const ours = [...matches.values()].filter(({ foreign }) => foreign === undefined);
  const ourKeys = new Set(ours.map(({ key }) => key));
  const records = occupantsOf(registry).filter((occupant) => occupant.kind === 'existing');
  const recorded = new Set(
    records.map(({ entry, cidr: block }) => `${entry?.account.awsId} ${entry?.region} ${block.text}`),
  );
  const reserved = new BlockSet(registry.reserved.flatMap(({ cidrs }) => cidrs));
  const pooled = [...registry.pools.values()].flatMap(({ cidrs }) => cidrs);
  return {
    isInOurs: ({ parent, pool }) => ourKeys.has(parent ?? pool ?? ''),
    isRecorded: ({ account, region }, block) =>
      recorded.has(`${account} ${region} ${block.text}`) ||
      reservationAround(registry, { account: { awsId: account }, cidr: block }) !== undefined,
    isReserved: (block) => reserved.touching(block).some((range) => contains(range, block)),
    touchesPools: (block) => pooled.some((range) => overlaps(range, block)),
  };
}

/** In a pool or VPC of this registry, others' resources take room that it would hand out. Elsewhere they are none of its business. */
export function ifInOurs(resource: Resource, survey: Survey): string | undefined {
  return survey.isInOurs(resource) ? 'record it, or delete it by hand' : undefined;
}

/** A routed block matters wherever it is. */
export function ifUnrecorded(resource: Resource, survey: Survey): string | undefined {
  const [block] = rangesOf(resource).map(cidr);
  if (!block || survey.isRecorded(resource, block)) return undefined;
  // Default VPCs and those of another registry matter only where they collide with this one's pools.
  const isAccountedFor = typeof resource.foreign === 'string' || resource.isDefault;
  if (isAccountedFor && !survey.touchesPools(block)) return undefined;
  return 'record it under existing, as "cadastre import --live" does';
}
