import { cidr, sweep, type Cidr } from '@cadastre/cidr';
import { subjectOf, type Change, type Resource } from '@cadastre/planner';
import { DEFAULT_SCOPE, errorAt, groupBy, occupantsOf, type Finding, type Registry } from '@cadastre/registry';

interface VpcBlock {
  resource: Resource;
  cidr: Cidr;
}

function blockOf(resource: Resource): VpcBlock[] {
  return (resource.kind === 'vpc' || resource.kind === 'block') && resource.props.cidr
    ? [{ resource, cidr: cidr(resource.props.cidr) }]
    : [];
}

/** The blocks to be created that overlap a live VPC of their scope. One that the registry lacks counts as being in the default scope. */
export function liveOverlaps(
  registry: Registry,
  changes: readonly Change[],
  existing: readonly Resource[],
): Map<Resource, Finding> {
  const found = new Map<Resource, Finding>();
  const wanted = new Set(changes.flatMap(({ action, desired }) => (action === 'create' ? blockOf(desired) : [])));
  if (wanted.size === 0) return found;

  const scopes = new Map(
    occupantsOf(registry).map(({ entry, cidr: block, scope }) => [
      `${entry?.account.awsId} ${entry?.region} ${block.text}`,
      scope,
    ]),
  );
  const scopeOf = ({ resource, cidr: block }: VpcBlock): string =>
    scopes.get(`${resource.account} ${resource.region} ${block.text}`) ?? DEFAULT_SCOPE;
  const refuse = (mine: VpcBlock, other: VpcBlock): void => {
    const { resource } = other;
    const message = `${mine.cidr.text} of ${mine.resource.id} overlaps the live VPC ${resource.id} (${other.cidr.text}) in account ${resource.account}, ${resource.region}; remove that VPC, or retire this entry, run "cadastre import --live" and ask again under a new name`;
    found.set(mine.resource, errorAt('live-overlap', subjectOf(mine.resource), message, 'cidr'));
  };
  for (const inScope of groupBy([...existing.flatMap(blockOf), ...wanted], scopeOf).values()) {
    sweep(inScope, (block, enclosing) => {
      const outer = enclosing.find((other) => wanted.has(other) !== wanted.has(block));
      if (outer && wanted.has(block)) refuse(block, outer);
      else if (outer) refuse(outer, block);
    });
  }
  return found;
}
