import {
  addDays,
  errorAt,
  NETWORK_STAGE,
  type Claim,
  type Finding,
  type Pool,
  type Registry,
  type Subject,
} from '@cadastre/registry';

export interface ChangeContext {
  today: string;
  /** By stage, the identities whose deletion has finished. Left out where no applies are recorded. */
  deleted?: ReadonlyMap<string, ReadonlySet<string>>;
}

const NEW_DATE_DAYS = 7;

/** Why something on the base may not be removed yet; nothing if it may. */
export function removalObstacle(
  base: Registry,
  subject: Pool | Claim,
  identity: string,
  { today, deleted }: ChangeContext,
): string | undefined {
  if (!subject.retired)
    return `nothing is destroyed by omission, and that includes a revert; keep the entry and run "cadastre retire ${subject.id}"`;
  const until = addDays(subject.retired, base.network.quarantineDays);
  if (today < until) return `it rests in quarantine until ${until}; keep the entry, and run "cadastre prune" then`;
  const stage = subject.kind === 'pool' ? (subject.environment ?? NETWORK_STAGE) : subject.account.environment;
  const unreachable = subject.kind !== 'pool' && subject.kind !== 'reservation' && subject.account.closed;
  if (!deleted || unreachable || deleted.get(stage)?.has(identity)) return undefined;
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
  if (!retired || retired === before || (retired <= today && retired >= addDays(today, -NEW_DATE_DAYS))) return [];
  return [
    errorAt(
      'retired-date',
      subject,
      `${id} is retired as of ${retired}, but a new date must lie in the last ${NEW_DATE_DAYS} days; write ${today} (UTC)`,
      'retired',
    ),
  ];
}
