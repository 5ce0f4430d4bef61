import { contains, sweep } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import { DEFAULT_SCOPE, sizeProblem } from '@cadastre/registry';
import { slug, type Defaults, type Item } from '../item';

export function scopeOfItem({ scope, parent }: Item): string {
  return slug(scope) ?? (parent ? scopeOfItem(parent) : DEFAULT_SCOPE);
}

const placeOf = ({ account, accountId, region }: Item): string => `${accountId ?? account} ${region}`;

/**
 * Gives each item its parent, and returns them with parents first, in an order that does not depend on that of the rows.
 * A subnet's parent is its VPC. A row's is the nearest row around it that can hold it.
 */
export function nest(items: readonly Item[], defaults: Defaults): Item[] {
  const vpcs = new Map<string | undefined, Item>();
  const merged = items.filter((item) => {
    // Several rows with one VPC id are that VPC's blocks.
    const first = item.kind !== 'subnet' && item.awsId?.startsWith('vpc-') ? vpcs.get(item.awsId) : undefined;
    if (item.awsId?.startsWith('vpc-') && !first) vpcs.set(item.awsId, Object.assign(item, { kind: 'vpc' }));
    const fresh = first ? item.cidrs.filter((cidr) => !first.cidrs.some((known) => contains(known, cidr))) : [];
    first?.cidrs.push(...fresh);
    if (first && fresh.length === 0)
      Object.assign(item, {
        kind: item.cidrs.every((cidr) => first.cidrs.some(({ text }) => text === cidr.text)) ? 'vpc' : 'subnet',
        vpcId: item.awsId,
        awsId: undefined,
      });
    return fresh.length === 0;
  });
  for (const item of merged) {
    const vpc = item.kind === 'subnet' ? vpcs.get(item.vpcId) : undefined;
    // `describe-vpcs` does not say where it ran, but a subnet does.
    if (vpc) Object.assign(vpc, { region: vpc.region ?? item.region, accountId: vpc.accountId ?? item.accountId });
    item.parent ??= vpc;
  }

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
        const placed = (item.account ?? item.accountId) && (item.region ?? defaults.region);
        if (placed && item.parent?.kind !== 'vpc' && !sizeProblem('VPC block', cidr.family, cidr.prefix))
          item.kind ??= 'vpc';
        ordered.push(item);
      },
    );
  }
  const depthOf = (item: Item): number => (item.parent ? 1 + depthOf(item.parent) : 0);
  return [...ordered, ...merged.filter(({ cidrs }) => cidrs.length === 0)].sort((a, b) => depthOf(a) - depthOf(b));
}
