import { BlockSet, type Cidr } from '@cadastre/cidr';
import { groupBy, type Finding } from '@cadastre/ground';
import { DEFAULT_SCOPE, editOf, occupantsOf, type Edit, type Registry } from '@cadastre/registry';
import { slug, type Item } from '../item';
import { awsIdOf } from '../json/values';
import { noteAt } from '../notes';

export interface Settled {
  findings: Finding[];
  edits: Edit[];
}

function nameFor(scopeId: string): string {
  return slug(scopeId.replace(/^(module|var|local|aws_vpc_ipam)\./, '')) ?? 'other';
}

/** Takes from the registry what it knows of the items' pools and scopes. Returns the rest, by the scope's id. */
function unsettled(registry: Registry, items: readonly Item[]): Map<string, Item[]> {
  const pools = [...registry.pools.values()];
  const byPool = new Map(pools.flatMap(({ awsId, scope }) => (awsId ? [[awsId, scope] as const] : [])));
  const byId = new Map(Object.entries(registry.network.ipam?.scopes ?? {}).map(([name, id]) => [id, name]));
  const inUse = new Set([...pools, ...occupantsOf(registry)].map(({ scope }) => scope));
  const rest = items.filter((item) => {
    const { poolId = '', scopeId } = item;
    const earlier = scopeId && inUse.has(nameFor(scopeId)) ? nameFor(scopeId) : undefined;
    const known = byId.get(scopeId ?? '') ?? byPool.get(poolId) ?? earlier;
    if (known) item.scope = known;
    return !known && scopeId;
  });
  return groupBy(rest, ({ scopeId = '' }) => scopeId);
}

/**
 * Gives each item the name of its scope. A source often has only a scope's id, which does not say whether it is the
 * default one. A scope too many would hide blocks from each other and let them be handed out twice, while one too few
 * costs nothing unless they overlap. So such a scope counts as the default until it overlaps what is there.
 */
export function settleScopes(registry: Registry, items: readonly Item[]): Settled {
  const settled: Settled = { findings: [], edits: [] };
  const { ipam } = registry.network;
  const groups = [...unsettled(registry, items)].map(([id, members]) => ({ id, members, first: members[0] as Item }));
  const isDefault = ({ first }: (typeof groups)[number]): boolean => first.scope === DEFAULT_SCOPE;
  let inDefault: Cidr[] = [];
  for (const group of groups.toSorted((a, b) => Number(isDefault(b)) - Number(isDefault(a)))) {
    const { id, members, first } = group;
    const blocks = members.flatMap(({ cidrs }) => cidrs);
    const taken = new BlockSet(inDefault);
    const clash = blocks.find((block) => taken.touching(block).length > 0);
    const stated = isDefault(group) ? undefined : slug(first.scope);
    const name = stated ?? (clash ? nameFor(id) : DEFAULT_SCOPE);
    const note = (message: string): unknown => settled.findings.push(noteAt(first.origin, 'scope', message));
    if (!stated && clash)
      note(
        `${id} is another scope, and its ${clash.text} overlaps the default one, so it is named ${name}; if it is itself the default, swap the two`,
      );
    else if (!first.scope && groups.length > 1)
      note(
        `the file does not say whether ${id} is the default scope, so it is taken for it; if it is not, name it under ipam.scopes and import again`,
      );
    for (const member of members) member.scope = name;
    if (name === DEFAULT_SCOPE) inDefault = inDefault.concat(blocks);
    else if (ipam && awsIdOf(id, 'ipam-scope') && !Object.hasOwn(ipam.scopes, name))
      settled.edits.push(editOf(ipam, ['scopes', name], id));
  }
  return settled;
}
