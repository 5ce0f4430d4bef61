import { FAMILY_NAMES } from '@cadastre/cidr';
import { plural } from '@cadastre/ground';
import type { ReachChange } from './difference';
import type { Party, Reach } from './parties';
import type { Via } from './relation';

/** Sets a name off, as Markdown does with code. */
type Quote = (id: string) => string;

function partyText({ id, kind, vpcs, isPart }: Party, quote: Quote): string {
  if (kind === 'internet') return 'the internet';
  if (kind === 'account') return `the account ${quote(id)}`;
  if (kind === 'service') return `the service ${quote(id)}`;
  if (kind === 'gateway') return `whatever is behind ${quote(id)}`;
  if (kind === 'segment') return `${quote(id)} (${isPart ? 'some of it: ' : ''}${plural(vpcs.length, 'VPC')})`;
  return isPart ? `${quote(id)} (and ${vpcs.length - 1} like it)` : quote(id);
}

const WAYS: Record<Via, string> = {
  hub: 'through the hub',
  peering: 'over a peering',
  routes: 'as far as its own `routes` tell',
  vpn_gateway: '',
  share: 'as a shared subnet',
  internet: '',
  service: '',
};

/** `verb` stands between the two, such as `now reaches`. */
export function reachSentence(
  { from, to, via, families, isOneFamily, isFromPrivate }: Reach,
  verb: string,
  quote: Quote = (id) => id,
): string {
  const isWithin = to.kind === 'segment' && from.kind === 'segment' && from.id === to.id && !from.isPart;
  const isMember = to.kind === 'segment' && from.kind === 'vpc' && from.segment === to.id;
  const rest = { ...to, vpcs: to.vpcs.slice(1) };
  const object = isWithin ? 'itself' : isMember ? `the rest of ${partyText(rest, quote)}` : partyText(to, quote);
  const family = isOneFamily ? `over ${families.map((one) => FAMILY_NAMES[one]).join(' and ')}` : '';
  return [partyText(from, quote), verb, object, family, isFromPrivate ? 'from its private subnets' : WAYS[via]]
    .filter(Boolean)
    .join(' ');
}

export interface ReachJson {
  from: string;
  to: string;
  via: Via;
  families: readonly string[];
  /** What each side is, and how many VPCs it stands for. */
  from_kind: Party['kind'];
  to_kind: Party['kind'];
  from_vpcs: number;
  to_vpcs: number;
}

export function reachJson({ from, to, via, families }: Reach): ReachJson {
  const sides = { from_kind: from.kind, to_kind: to.kind, from_vpcs: from.vpcs.length, to_vpcs: to.vpcs.length };
  return { from: from.id, to: to.id, via, families, ...sides };
}

export function reachChangeJson({ opened, closed }: ReachChange): Record<keyof ReachChange, ReachJson[]> {
  return { opened: opened.map(reachJson), closed: closed.map(reachJson) };
}
