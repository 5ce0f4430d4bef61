import { errorAt, type Finding } from '@cadastre/ground';
import {
  activeIpam,
  eachClaim,
  identityOf,
  poolIdentity,
  poolOf,
  scopeOf,
  unroutedOf,
  type Claim,
  type Entry,
  type Located,
  type Merged,
  type Registry,
} from '@cadastre/registry';
import { changedAccounts } from './accounts';
import { checkLayoutChanges } from './reach';
import { checkRetiredDate, removalObstacle, type ChangeContext } from './removal';
import { checkKeptSubnet, checkTakenOver } from './subnets';

const NEVER_BUILT = '. If a rollout has failed to build it, "git fetch" brings the record that allows this';

function* checkKept(head: Registry, merged: Merged, before: Located, after: Located): Iterable<Finding> {
  const [was, is] = [before.claim, after.claim];
  if (before.entry.kind === 'existing' || merged.isUnbuiltClaim(before)) return;
  if (was.kind === 'subnet' && is.kind === 'subnet') yield* checkKeptSubnet(head, merged, was, is, after.entry);
  // A block that turns unrouted leaves its pool and its scope behind, and stays as it is in AWS.
  if (was.kind === 'subnet' || is.kind === 'subnet' || unroutedOf(head, is)) return;
  const { base } = merged;
  const [from, to] = [poolOf(base, was), poolOf(head, is)];
  if (!to && is.pool !== undefined) return;
  const [oldScope, newScope] = [scopeOf(base, was, before.entry), scopeOf(head, is, after.entry)];
  if (oldScope !== newScope)
    yield errorAt(
      'fixed-value',
      is,
      `${is.id} is merged in scope ${oldScope} and cannot move to ${newScope}; put it back`,
      'pool',
    );
  else if (
    activeIpam(base) &&
    from &&
    to &&
    !after.entry.awsId &&
    poolIdentity(base, from) !== poolIdentity(head, to)
  ) {
    yield errorAt(
      'fixed-value',
      is,
      `${is.id} is merged from ${from.id}, and IPAM cannot move it to ${to.id}; put it back`,
      'pool',
    );
  }
}

/** What looks like a removal may be meant as a resize or a move, and is answered as that. */
function removalFinding(
  claim: Claim,
  obstacle: string,
  namesake: Claim | undefined,
  moved: Entry | undefined,
): Finding {
  const { id, kind, cidr } = claim;
  if (namesake?.kind === kind) {
    const message = `${id} is merged as ${cidr?.text}, and a merged block never moves; put "cidr: ${cidr?.text}" back, and ask for more under a new name${NEVER_BUILT}`;
    return errorAt('block-moved', namesake, message, 'cidr');
  }
  if (kind === 'reservation' && namesake?.kind === 'vpc') {
    const message = `${id} is a merged reservation and cannot turn into a VPC; keep it, and add a VPC with a cidr inside it under another name`;
    return errorAt('removal', namesake, message);
  }
  if (moved?.kind === kind) {
    const message = `${id} (${cidr?.text}) is moved to ${moved.id}, but a merged entry cannot change its account or region; put it back, and ask for a new block there`;
    return errorAt('removal', claim, message);
  }
  return errorAt('removal', claim, `${id} (${cidr?.text}) is removed, but ${obstacle}`);
}

export function* checkClaimChanges(head: Registry, merged: Merged, context: ChangeContext): Iterable<Finding> {
  const { base } = merged;
  const accounts = changedAccounts(head, base);

  const newcomers = new Map<string, Claim>();
  const arrivals: Entry[] = [];
  const dates = new Map(merged.claims.map(({ before, after }) => [after?.claim, before.claim.retired]));
  const shared = new Set(base.entries);
  const dated: Finding[] = [];
  eachClaim(
    head.entries.filter((entry) => !shared.has(entry)),
    (claim, entry) => {
      if (merged.isNew(claim)) newcomers.set(claim.id, claim);
      if (merged.isNew(claim) && claim.cidr && claim === entry) arrivals.push(entry);
      if (claim.cidr && (claim === entry || claim.retired !== entry.retired))
        dated.push(...checkRetiredDate(claim, dates.get(claim), context.today));
    },
  );
  yield* dated;
  for (const entry of arrivals) {
    if (entry.kind !== 'vpc' || !entry.account.closed || entry.retired) continue;
    const message = `${entry.id} would never be built, since ${entry.account.id} is closed; use another account`;
    yield errorAt('closed-account', entry, message);
  }

  const arrivedAt = new Map(arrivals.map((entry) => [entry.cidr?.text, entry]));
  const gone = new Set<Entry>();
  const successors = new Map<Entry, Entry | undefined>();
  for (const { before, after } of merged.claims) {
    const { claim, entry } = before;
    if (claim === entry) successors.set(entry, after?.entry);
    // What is handed back has rules of its own.
    if (successors.get(entry)?.kind === 'existing') continue;
    if (after) {
      yield* checkKept(head, merged, before, after);
      continue;
    }
    const inSlot =
      claim.kind === 'subnet' && entry.kind === 'vpc' ? checkTakenOver(head, successors.get(entry), claim) : undefined;
    if (inSlot) {
      yield* inSlot;
      continue;
    }
    if (
      entry.kind === 'existing' ||
      gone.has(entry) ||
      accounts.has(entry.account.id) ||
      head.damaged.has(entry.at.source.file)
    )
      continue;
    if (claim === entry) gone.add(entry);
    const obstacle = removalObstacle(base, claim, identityOf(claim, entry), context);
    if (!obstacle) continue;
    const moved = claim === entry && !unroutedOf(base, entry) ? arrivedAt.get(claim.cidr?.text) : undefined;
    yield removalFinding(claim, obstacle, newcomers.get(claim.id), moved);
  }
  yield* checkLayoutChanges(head, merged);
}
