import {
  errorAt,
  groupBy,
  isReadable,
  isRecord,
  normalText,
  Refusal,
  sameData,
  wholeFile,
  type Content,
  type Finding,
} from '@cadastre/ground';
import {
  changeJson,
  describeChange,
  differences,
  propertyOf,
  subjectOf,
  type Change,
  type ChangeJson,
} from '@cadastre/planner';

/** Reads the JSON of `plan --live`. */
export function parseApprovedPlan(file: string, content: Content): ChangeJson[] {
  let plan: unknown;
  try {
    plan = isReadable(content) && JSON.parse(normalText(content));
  } catch {
    plan = undefined;
  }
  if (isRecord(plan) && Array.isArray(plan.changes) && plan.changes.every(isRecord))
    return plan.changes as unknown as ChangeJson[];
  const problem = isReadable(content)
    ? 'is not a plan; make one with "cadastre plan --live --out FILE"'
    : content.problem;
  throw new Refusal([errorAt('unreadable', wholeFile(file), `${file} ${problem}`)]);
}

function covers(approved: ChangeJson, change: Change): boolean {
  const actual = JSON.parse(JSON.stringify(changeJson(change))) as ChangeJson;
  const isSamePlace = approved.account === actual.account && approved.region === actual.region;
  if (!isSamePlace || !sameData(approved.after, actual.after)) return false;
  const [seen, now] = [approved.before ?? {}, actual.before ?? {}] as Record<string, unknown>[];
  const isAsSeen = (name: string): boolean => sameData(seen?.[name], now?.[name]);
  if (actual.action === 'delete') return approved.action === 'delete' && isAsSeen('cidr');
  // Finishing what an interrupted run began to create is no new change.
  if (approved.action === 'create') return true;
  const { existing, desired } = change;
  if (!existing) return false;
  return differences(existing, desired).every((name) => propertyOf(desired, name).stepwise || isAsSeen(name));
}

/** The changes that the approved plan lacked. A plan that has shrunk since is fine. */
export function unapproved(changes: readonly Change[], approved: readonly ChangeJson[]): Finding[] {
  const byId = groupBy(approved, ({ kind, id }) => `${kind} ${id}`);
  return changes
    .filter((change) => !byId.get(`${change.kind} ${change.id}`)?.some((seen) => covers(seen, change)))
    .map((change) =>
      errorAt(
        'not-approved',
        subjectOf(change.desired),
        `the approved plan did not ${change.action} ${describeChange(change)} as AWS needs it now; plan again and have that approved`,
      ),
    );
}
