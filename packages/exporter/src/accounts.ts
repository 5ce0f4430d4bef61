import { ownValue } from '@cadastre/ground';
import type { Account, Registry, Tags } from '@cadastre/registry';
import type { ExportedEntry } from './document';

/** It has no e-mail address: that signs in as the account's root user, and the tree is published. */
export interface ExportedAccount {
  name: string;
  id: string | null;
  environment: string;
  unit: string | null;
  unit_id: string | null;
  owner: string;
  tags: Tags;
  closed: boolean;
  /** Its VPCs that are not retired, those on record included. */
  networks: { id: string; region: string; cidrs: string[]; aws_id: string | null }[];
}

/** Null until it is pinned. */
export function accountIdOf({ awsId, isAwaited }: Account): string | null {
  return isAwaited ? null : awsId;
}

export function exportAccount(
  { network }: Registry,
  account: Account,
  entries: readonly ExportedEntry[],
): ExportedAccount {
  const { id: name, environment, owner, tags, closed, units } = account;
  const [unit = null] = units;
  const unitId = unit?.startsWith('ou-') ? unit : null;
  const vpcs = entries.filter(({ kind, retired }) => kind !== 'reservation' && !retired);
  return {
    name,
    id: accountIdOf(account),
    environment,
    unit,
    unit_id: ownValue(network.organization?.units ?? {}, unit ?? '') ?? unitId,
    owner,
    tags,
    closed,
    networks: vpcs.map(({ id, region, cidr, blocks, aws_id }) => {
      const further = blocks.filter(({ retired }) => !retired).map((block) => block.cidr);
      return { id, region, cidrs: [cidr, ...further], aws_id };
    }),
  };
}
