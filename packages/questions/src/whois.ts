import { compareCidrs, overlaps, type Cidr } from '@cadastre/cidr';
import { compareText, type Subject } from '@cadastre/ground';
import {
  DEFAULT_SCOPE,
  keptRoom,
  occupantsOf,
  rangesOfSubnet,
  subnetsOf,
  unroutedAround,
  type Entry,
  type Occupant,
  type Registry,
} from '@cadastre/registry';

export interface Match {
  /** `room` is what a layout keeps for later zones. */
  kind: 'pool' | 'reserved' | 'unrouted' | Entry['kind'] | 'block' | 'subnet' | 'room';
  id: string;
  cidr: string;
  scope: string;
  owner: string | null;
  account_id?: string;
  zone?: string;
  retired?: string;
  /** The unrouted range that it lies in, where other VPCs may have the same addresses. */
  unrouted?: string;
  file: string;
  line: number;
}

interface Holder {
  kind: Match['kind'];
  cidr: Cidr;
  scope: string;
  subject: Subject & { retired?: string; zone?: string };
  entry?: Entry;
}

function holdersOf(registry: Registry, occupant: Occupant): Holder[] {
  const { kind, cidr, scope, subject, entry } = occupant;
  if (!entry) return [occupant];
  const subnets = subnetsOf(registry, entry).flatMap((subnet) =>
    rangesOfSubnet(subnet).map((range): Holder => ({ kind: 'subnet', cidr: range, scope, subject: subnet, entry })),
  );
  const room = keptRoom(registry, entry).map((range): Holder => ({
    kind: 'room',
    cidr: range,
    scope,
    subject: entry,
    entry,
  }));
  const inside = [...subnets, ...room].filter((holder) => overlaps(holder.cidr, cidr));
  return [{ ...occupant, kind: subject === entry ? kind : 'block' }, ...inside];
}

function matchOf(registry: Registry, { kind, cidr, scope, subject, entry }: Holder): Match {
  const { id, at, retired, zone } = subject;
  return {
    kind,
    id,
    cidr: cidr.text,
    scope,
    owner: entry?.account.owner ?? registry.network.owner ?? null,
    account_id: entry?.account.awsId,
    zone,
    retired,
    unrouted: entry && unroutedAround(registry, cidr)?.id,
    file: at.source.file,
    line: at.source.locate(at.path).line,
  };
}

/** All that holds an address or overlaps a block, outermost first within each scope. */
export function whois(registry: Registry, query: Cidr): Match[] {
  const isHit = ({ cidr }: { cidr: Cidr }): boolean => overlaps(cidr, query);
  const pools = [...registry.pools.values()].flatMap((subject) =>
    subject.cidrs.map((cidr): Holder => ({ kind: 'pool', cidr, scope: subject.scope, subject })),
  );
  const unrouted = registry.unrouted.flatMap((subject) =>
    subject.cidrs.map((cidr): Holder => ({ kind: 'unrouted', cidr, scope: DEFAULT_SCOPE, subject })),
  );
  const occupants = occupantsOf(registry).filter(isHit);
  return [...pools, ...unrouted, ...occupants.flatMap((occupant) => holdersOf(registry, occupant))]
    .filter(isHit)
    .sort((a, b) => compareText(a.scope, b.scope) || compareCidrs(a.cidr, b.cidr))
    .map((holder) => matchOf(registry, holder));
}
