import { suggest, UsageError } from '@cadastre/ground';
import { isLink, kindOf, recordsWithIds, type Resource } from '@cadastre/planner';
import { accountsById, accountsOfLink, stageOrder, type Account, type Entry, type Registry } from '@cadastre/registry';

export interface Selection {
  stages: readonly string[];
  /** Limits the VPCs and subnets to those of some accounts. */
  accounts?: (account: Account) => boolean;
  /** Reads every region of the registry and every pool's allocations, not just where something is desired. */
  everywhere?: boolean;
  /** It is for a rollout: paused accounts are passed over, and what is handed back is looked for. */
  rollout?: boolean;
}

export function stagesNamed(registry: Registry, name: string | undefined): string[] {
  const stages = stageOrder(registry);
  if (name !== undefined && !stages.includes(name))
    throw new UsageError(`there is no stage "${name}"; ${suggest(name, stages)}`);
  return name === undefined ? stages : [name];
}

export function selectedAccounts({ accounts }: Registry, selection: Selection): Account[] {
  return [...accounts.values()].filter(
    (account) =>
      selection.stages.includes(account.environment) && !account.closed && (selection.accounts?.(account) ?? true),
  );
}

/** What a selection comes to. */
export interface Coverage {
  /** Those that are read. */
  accounts: Account[];
  paused: Account[];
  /** Those of both that may be of a VPC which is handed back. */
  records: Entry[];
  isWanted(resource: Resource): boolean;
}

export function coverageOf(registry: Registry, selection: Selection): Coverage {
  const selected = selectedAccounts(registry, selection);
  const isPaused = (account: Account | undefined): boolean => Boolean(selection.rollout && account?.paused);
  const accounts = selected.filter((account) => !isPaused(account));
  const ids = new Set(accounts.map(({ awsId }) => awsId));
  const byId = accountsById(registry);
  const isOwnLink = ({ environment, ends = [] }: Resource): boolean => {
    const ofEnds = accountsOfLink(registry, ends);
    const hasEndHere = ofEnds.length === 0 || ofEnds.some(({ awsId }) => ids.has(awsId));
    return selection.stages.includes(environment) && hasEndHere && !ofEnds.some(isPaused);
  };
  const isWanted = (resource: Resource): boolean => {
    if (isLink(resource)) return isOwnLink(resource);
    const { lives } = kindOf(resource);
    if (lives === 'account') return ids.has(resource.account);
    const isInStage = selection.stages.includes(resource.environment);
    // Whoever only looks up ids need not have the role in the management account.
    if (lives === 'organization') return isInStage && selection.rollout === true;
    return lives === 'ipam' || (isInStage && !isPaused(byId.get(resource.account)));
  };
  const withRecords = new Set(selection.rollout ? selected : []);
  const records = recordsWithIds(registry.entries).filter(({ account }) => withRecords.has(account));
  return { accounts, paused: selected.filter(isPaused), records, isWanted };
}
