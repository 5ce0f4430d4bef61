import { addDays, errorAt, type Finding, type Subject } from '@cadastre/ground';
import {
  NETWORK_STAGE,
  type Claim,
  type Entry,
  type Pool,
  type Registry,
  type Service,
  type ServiceNetwork,
} from '@cadastre/registry';

export interface ChangeContext {
  today: string;
  /** By stage, the identities whose deletion has finished; nothing where no applies are recorded. Reading it takes git. */
  deletions(): ReadonlyMap<string, ReadonlySet<string>> | undefined;
  /** Whether an entry under `existing` on the base was handed back, and a rollout has yet to take the marks off. */
  isHandingBack?(entry: Entry): boolean;
  /** The records are the sandbox's. */
  sandbox?: boolean;
}

/** Whether applies are recorded, and none has finished this deletion. */
export function isUnfinished(context: ChangeContext, stage: string, identity: string): boolean {
  const deleted = context.deletions();
  return deleted !== undefined && !deleted.get(stage)?.has(identity);
}

const NEW_DATE_DAYS = 7;

export function isRecent(date: string, today: string): boolean {
  return date <= today && date >= addDays(today, -NEW_DATE_DAYS);
}

/** Why something on the base may not be removed yet; nothing if it may. */
export function removalObstacle(
  base: Registry,
  subject: Pool | Claim | Service | ServiceNetwork,
  identity: string,
  context: ChangeContext,
): string | undefined {
  if (!subject.retired) {
    const toKeep =
      subject.kind === 'vpc' && !subject.account.isAwaited
        ? `, or "cadastre hand-back ${subject.id}" to keep the VPC in AWS`
        : '';
    return `nothing is destroyed by omission, and that includes a revert; keep the entry and run "cadastre retire ${subject.id}" to have it deleted${toKeep}`;
  }
  const until = addDays(subject.retired, base.network.quarantineDays);
  if (context.today < until)
    return `it rests in quarantine until ${until}; keep the entry, and run "cadastre prune" then`;
  const stage = subject.kind === 'pool' ? (subject.environment ?? NETWORK_STAGE) : subject.account.environment;
  const unreachable = subject.kind !== 'pool' && subject.kind !== 'reservation' && subject.account.closed;
  // Nothing is built in an account before its id is pinned.
  const isUnbuilt = subject.kind !== 'pool' && subject.account.isAwaited;
  if (unreachable || isUnbuilt || !isUnfinished(context, stage, identity)) return undefined;
  if (context.sandbox)
    return `its deletion has not finished in the sandbox; keep the entry until "cadastre apply --all --sandbox" has deleted it, or remove .cadastre/ to forget the sandbox`;
  if (subject.kind !== 'pool' && subject.account.paused)
    return `its deletion has not finished, since ${subject.account.id} is paused; keep the entry until the account has been resumed and applied`;
  const override = subject.kind === 'pool' ? '' : `, or merge "closed: true" in the account.yaml of a closed account`;
  return `its deletion has not finished in AWS; keep the entry until "cadastre apply --env ${stage}" has deleted it${override}`;
}

/** A date set far back would cut the quarantine short. */
export function checkRetiredDate(
  subject: Subject & { retired?: string },
  before: string | undefined,
  today: string,
): Finding[] {
  const { id, retired } = subject;
  if (!retired || retired === before || isRecent(retired, today)) return [];
  return [
    errorAt(
      'retired-date',
      subject,
      `${id} is retired as of ${retired}, but a new date must lie in the last ${NEW_DATE_DAYS} days; write ${today} (UTC), as "cadastre retire ${id}" does`,
      'retired',
    ),
  ];
}
