import { contains, sweep } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import { DEFAULT_SCOPE, sizeProblem } from '@cadastre/registry';
import { addBlocks, slug, type Defaults, type Item } from '../item';

export function scopeOfItem({ scope, parent }: Item): string {
  return slug(scope) ?? (parent ? scopeOfItem(parent) : DEFAULT_SCOPE);
}

const placeOf = ({ account, accountId, typedAccountId, region }: Item): string =>
  `${accountId ?? account ?? typedAccountId} ${region}`;

/** Several rows with one VPC id are that VPC's blocks. Returns the items that are left, and gives subnets their VPC. */
function mergeVpcs(items: readonly Item[]): Item[] {
  const vpcs = new Map<string | undefined, Item>();
  const absorbed = new Map<Item | undefined, Item>();
  const ofVpcs = items.filter(({ kind, awsId }) => kind !== 'subnet' && awsId?.startsWith('vpc-'));
  for (const item of ofVpcs.toSorted((a, b) => Number(a.isPartial ?? false) - Number(b.isPartial ?? false))) {
    const first = vpcs.get(item.awsId);
    if (!first) {
      vpcs.set(item.awsId, Object.assign(item, { kind: 'vpc' }));
      continue;
    }
    const fresh = item.cidrs.filter((cidr) => !first.cidrs.some((known) => contains(known, cidr)));
    addBlocks(first, fresh, item);
    const isRepeat = item.cidrs.every((cidr) => first.cidrs.some(({ text }) => text === cidr.text));
    if (fresh.length > 0 || item.isPartial) absorbed.set(item, first);
    else Object.assign(item, { kind: isRepeat ? 'vpc' : 'subnet', vpcId: item.awsId, awsId: undefined });
  }
  for (const item of items.filter(({ kind }) => kind === 'subnet')) {
    const vpc = (item.parent = vpcs.get(item.vpcId) ?? absorbed.get(item.parent) ?? item.parent);
    // `describe-vpcs` does not say where it ran, but a subnet does.
    if (vpc) Object.assign(vpc, { region: vpc.region ?? item.region, accountId: vpc.accountId ?? item.accountId });
  }
  return items.filter((item) => !absorbed.has(item));
}

/**
 * Gives each item its parent, and returns them with parents first, in an order that does not depend on that of the rows.
 * A subnet's parent is its VPC. A row's is the nearest row around it that can hold it.
 */
export function nest(items: readonly Item[], defaults: Defaults): Item[] {
  const merged = mergeVpcs(items);
  const rank = ({ kind }: Item): number => (kind === 'pool' ? 0 : kind === 'subnet' ? 2 : 1);
  const ordered: Item[] = [];
  for (const inScope of groupBy(
    merged.toSorted((a, b) => rank(a) - rank(b)),
    scopeOfItem,
  ).values()) {
    sweep(
      inScope.flatMap((item) => item.cidrs.slice(0, 1).map((cidr) => ({ cidr, item }))),
      ({ cidr, item }, enclosing) => {
        const canHold = ({ item: outer, cidr: range }: (typeof enclosing)[number]): boolean =>
          (range.prefix < cidr.prefix || rank(outer) < rank(item)) &&
          outer.kind !== 'subnet' &&
          (outer.kind !== 'vpc' || (item.kind !== 'vpc' && item.kind !== 'pool' && placeOf(outer) === placeOf(item)));
        if (!item.vpcId) item.parent ??= enclosing.slice(-50).findLast(canHold)?.item;
        // Taken for a pool because of the rows in it, a VPC would have its addresses handed out again.
        const placed = (item.account ?? item.accountId ?? item.typedAccountId) && (item.region ?? defaults.region);
        if (placed && item.parent?.kind !== 'vpc' && !sizeProblem('VPC block', cidr.family, cidr.prefix))
          item.kind ??= 'vpc';
        ordered.push(item);
      },
    );
  }
  const depthOf = (item: Item): number => (item.parent ? 1 + depthOf(item.parent) : 0);
  return [...ordered, ...merged.filter(({ cidrs }) => cidrs.length === 0)].sort((a, b) => depthOf(a) - depthOf(b));
}
