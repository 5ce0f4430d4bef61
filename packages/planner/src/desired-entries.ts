import { contains } from '@cadastre/cidr';
import {
  coveringReservation,
  expandLayout,
  familyOf,
  holderOf,
  identityOf,
  partIdentity,
  poolIdentity,
  poolOf,
  RFC_1918,
  supplyingPool,
  whyUnattachable,
  type Block,
  type Claim,
  type Entry,
  type Registry,
} from '@cadastre/registry';
import { shareKey, type Resource, type ResourceOf } from './resource';
import { yieldingTags } from './tags';

type Common = Pick<
  Resource,
  'id' | 'at' | 'environment' | 'account' | 'region' | 'awsId' | 'intent' | 'releases' | 'yielding'
>;

function commonOf(claim: Claim): Common {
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

function supplyOf(registry: Registry, claim: Entry | Block, entry: Entry): { pool?: string; needs: string[] } {
  const pool = supplyingPool(registry, claim, entry);
  if (pool) {
    const key = poolIdentity(registry, pool);
    return { pool: key, needs: [key, shareKey(key)] };
  }
  const reservation = registry.network.ipam && coveringReservation(registry, claim, entry);
  return { needs: reservation ? [identityOf(reservation, reservation)] : [] };
}

/** A block that AWS cannot be asked for counts only on an adopted VPC, which may have come with it. */
function isPlanned(registry: Registry, block: Block, vpc: Entry, absent: ReadonlySet<string>): boolean {
  if (block.amazon) return true;
  if (!block.cidr) return false;
  return !whyUnattachable(registry, block, vpc) || (vpc.awsId !== undefined && !absent.has(identityOf(block, vpc)));
}

function blockResources(registry: Registry, vpc: Entry, blocks: readonly Block[]): Resource[] {
  const parent = identityOf(vpc, vpc);
  const isPrivate = ({ cidr }: Block): boolean => cidr !== undefined && RFC_1918.some((range) => contains(range, cidr));
  return blocks.map((block) => {
    const { pool, needs } = supplyOf(registry, block, vpc);
    // AWS may refuse an RFC 1918 block once the VPC has one of another kind.
    const before = isPrivate(block) ? [] : blocks.filter(isPrivate).map((other) => identityOf(other, vpc));
    const from = poolOf(registry, block);
    return {
      ...commonOf(block),
      ...(!block.retired && whyUnattachable(registry, block, vpc) && { intent: 'optional' as const }),
      kind: 'block',
      key: identityOf(block, vpc),
      parent,
      pool,
      needs: [parent, ...needs, ...before],
      alias: block.amazon ? partIdentity(parent, 'block', 'unpinned') : undefined,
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

function subnetResources(registry: Registry, vpc: Entry, blocks: readonly Block[]): Resource[] {
  const parent = identityOf(vpc, vpc);
  const subnet = (
    common: Common,
    props: Omit<ResourceOf<'subnet'>['props'], 'id'>,
    on: readonly Block[],
  ): ResourceOf<'subnet'> => {
    const alias = partIdentity(parent, 'subnet', props.cidr);
    const needs = [parent, ...on.map((block) => identityOf(block, vpc))];
    return {
      ...common,
      kind: 'subnet',
      key: props.zone ? `${alias} ${props.zone}` : alias,
      alias,
      parent,
      needs,
      props: { id: common.id, ...props },
    };
  };
  const explicit = vpc.subnets.flatMap((claim) => {
    const holder = holderOf(vpc, claim);
    const on = blocks.filter((block) => block === holder);
    return claim.cidr && (holder === vpc || on.length > 0)
      ? [subnet(commonOf(claim), { cidr: claim.cidr.text, zone: claim.zone, tags: claim.tags }, on)]
      : [];
  });

  const under = (name: string): Common => ({
    ...commonOf(vpc),
    id: `${vpc.id}/${name}`,
    awsId: undefined,
    yielding: undefined,
  });
  const ipv6Blocks = blocks.filter((block) => familyOf(registry, block) === 'ipv6');
  const laidOut = (expandLayout(registry, vpc).subnets ?? []).map(({ name, cidr, zone, block, ipv6, tags }) => {
    const built = ipv6 && ipv6Blocks.some((range) => range.cidr && contains(range.cidr, ipv6));
    const releases = ipv6Blocks.flatMap((range) => (range.retired && range.cidr) || []);
    const network = built ? ipv6.text : releases.length > 0 ? null : undefined;
    return subnet({ ...under(name), releases }, { cidr: cidr.text, zone, ipv6: network, tags }, [
      ...blocks.filter(({ name: other }) => other === block),
      ...ipv6Blocks,
    ]);
  });
  const accepted = [...vpc.acceptDeletion].map(([name, cidr]) =>
    subnet({ ...under(name), intent: 'retired' }, { cidr: cidr.text, tags: {} }, blocks),
  );
  return [...explicit, ...laidOut, ...accepted];
}

export function entryResources(registry: Registry, entry: Entry, absent: ReadonlySet<string>): Resource[] {
  if (entry.kind === 'existing' || !entry.cidr) return [];
  const key = identityOf(entry, entry);
  const supply = supplyOf(registry, entry, entry);
  const props = { id: entry.id, cidr: entry.cidr.text, pool: poolOf(registry, entry)?.id, tags: entry.tags };
  // Without IPAM, a reservation exists only in git.
  if (entry.kind === 'reservation')
    return supply.pool ? [{ ...commonOf(entry), kind: 'reservation', key, ...supply, props }] : [];
  const vpc: Resource = { ...commonOf(entry), kind: 'vpc', key, ...supply, props };
  if (entry.blocks.length === 0 && entry.subnets.length === 0 && !entry.layout && entry.acceptDeletion.size === 0)
    return [vpc];
  const blocks = entry.blocks.filter((block) => isPlanned(registry, block, entry, absent));
  return [vpc, ...blockResources(registry, entry, blocks), ...subnetResources(registry, entry, blocks)];
}

/** The reservations that AWS has no part in. */
export function reservationsInGit(registry: Registry): Resource[] {
  const entries = registry.network.ipam ? [] : registry.entries.filter(({ kind }) => kind === 'reservation');
  return entries.flatMap((entry): Resource[] => {
    const props = entry.cidr && { cidr: entry.cidr.text, tags: entry.tags };
    return props ? [{ ...commonOf(entry), kind: 'reservation', key: identityOf(entry, entry), needs: [], props }] : [];
  });
}
