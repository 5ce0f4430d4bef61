import type { Cidr, Family } from '@cadastre/cidr';
import { isDefined } from '@cadastre/ground';
import type { Node, Via } from './relation';

/** One side of some reach. */
export interface Party {
  id: string;
  kind: 'vpc' | 'subnet' | 'segment' | 'range' | 'gateway' | 'account' | 'internet' | 'service';
  /** The keys of the VPCs that it stands for. */
  vpcs: readonly string[];
  environments: readonly string[];
  segment?: string;
  /** A service only: its key. */
  service?: string;
  /** A range only. */
  cidrs?: readonly Cidr[];
  /** It stands for some of a segment's VPCs, or for one and its like. */
  isPart?: boolean;
  /** Its `environments` are there through a shared subnet. */
  isShared?: boolean;
}

export interface Reach {
  /** A connection goes both ways, unless one side is the internet or a service. */
  from: Party;
  to: Party;
  via: Via;
  /** None where no table tells. */
  families: readonly Family[];
  /** They were connected in the other family already, or still are. */
  isOneFamily?: boolean;
  /** It is about the subnets that are not public. */
  isFromPrivate?: boolean;
  /** Only as far as a target that is made elsewhere. */
  isAssumed?: boolean;
}

export function outsider(id: string, kind: Party['kind'], environment?: string): Party {
  return { id, kind, vpcs: [], environments: environment ? [environment] : [] };
}

export const INTERNET: Party = outsider('internet', 'internet');

/** Several nodes are of one segment, and go by its name. */
export function partyOf(nodes: readonly Node[]): Party {
  const [{ id, vpc, range }] = nodes as [Node];
  if (!vpc) return { ...outsider(id, 'range'), cidrs: range?.cidrs };
  const { segment } = vpc;
  const environments = [...new Set(nodes.map((node) => node.vpc?.environment))].filter(isDefined).sort();
  const named = nodes.length > 1 && segment ? { id: segment, kind: 'segment' as const } : { id, kind: 'vpc' as const };
  return { ...named, vpcs: nodes.map(({ key }) => key), environments, segment };
}
