import { isDefined } from '@cadastre/ground';
import { eachClaim, occupantsOf, pinnedIpv6, type Registry } from '@cadastre/registry';

/** The id that has each block already, so that importing twice changes nothing. An import adds to it as it goes. */
export interface Recorded {
  /** By scope and CIDR. */
  blocks: Map<string, string>;
  /** By CIDR: the subnets from before this import. */
  subnetsBefore: Map<string, string>;
  /** By place and CIDR. A subnet's place is its VPC, and another block's its account and region. */
  placed: Map<string, string>;
  byAwsId: Map<string | undefined, string>;
  withAwsId: Set<string>;
}

export function recordedIn(registry: Registry): Recorded {
  const recorded: Recorded = {
    blocks: new Map(),
    subnetsBefore: new Map(),
    placed: new Map(),
    byAwsId: new Map(),
    withAwsId: new Set(),
  };
  for (const { scope, cidr, subject } of occupantsOf(registry))
    recorded.blocks.set(`${scope} ${cidr.text}`, subject.id);
  eachClaim(registry.entries, (claim, entry) => {
    const { id, kind, awsId } = claim;
    recordAwsId(recorded, id, awsId);
    const place = kind === 'subnet' ? entry.id : `${entry.account.id} ${entry.region}`;
    for (const { text } of [claim.cidr, kind === 'subnet' ? pinnedIpv6(claim) : undefined].filter(isDefined)) {
      recorded.placed.set(`${place} ${text}`, id);
      if (kind === 'subnet') recorded.subnetsBefore.set(text, id);
    }
  });
  return recorded;
}

export function recordAwsId({ byAwsId, withAwsId }: Recorded, id: string, awsId: string | undefined): void {
  if (!awsId) return;
  byAwsId.set(awsId, id);
  withAwsId.add(id);
}
