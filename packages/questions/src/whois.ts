import { compareCidrs, overlaps, type Cidr } from '@cadastre/cidr';
import { compareText, type Subject } from '@cadastre/ground';
import { expandLayout, occupantsOf, type Entry, type Registry } from '@cadastre/registry';

export interface Match {
  kind: 'pool' | 'reserved' | Entry['kind'] | 'block' | 'subnet';
  id: string;
  cidr: string;
  scope: string;
  owner: string | null;
  account_id?: string;
  zone?: string;
  retired?: string;
  file: string;
  line: number;
}

/** All that holds an address or overlaps a block, outermost first within each scope. */
export function whois(registry: Registry, query: Cidr): Match[] {
  const found: [Cidr, Match][] = [];
  const add = (
    kind: Match['kind'],
    cidr: Cidr | undefined,
    scope: string,
    { id, at, retired }: Subject & { retired?: string },
    entry?: Entry,
    zone?: string,
  ): void => {
    if (!cidr || !overlaps(cidr, query)) return;
    const owner = entry?.account.owner ?? registry.network.owner ?? null;
    found.push([
      cidr,
      {
        kind,
        id,
        cidr: cidr.text,
        scope,
        owner,
        account_id: entry?.account.awsId,
        zone,
        retired,
        file: at.source.file,
        line: at.source.locate(at.path).line,
      },
    ]);
  };
  for (const pool of registry.pools.values()) for (const cidr of pool.cidrs) add('pool', cidr, pool.scope, pool);
  for (const { kind, cidr, scope, subject, entry } of occupantsOf(registry).filter((occupant) =>
    overlaps(occupant.cidr, query),
  )) {
    add(entry && subject !== entry ? 'block' : kind, cidr, scope, subject, entry);
    if (!entry) continue;
    const laidOut = (expandLayout(registry, entry).subnets ?? []).flatMap(({ name, zone, ...blocks }) =>
      [blocks.cidr, blocks.ipv6].map((block) => ({ ...entry, id: `${entry.id}/${name}`, zone, cidr: block })),
    );
    for (const subnet of [...entry.subnets, ...laidOut])
      if (subnet.cidr && overlaps(subnet.cidr, cidr)) add('subnet', subnet.cidr, scope, subnet, entry, subnet.zone);
  }
  return found
    .sort(([a, left], [b, right]) => compareText(left.scope, right.scope) || compareCidrs(a, b))
    .map(([, match]) => match);
}
