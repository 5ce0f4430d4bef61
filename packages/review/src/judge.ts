import { allocate, notYetMerged, type Allocated, type HeldBy } from '@cadastre/allocator';
import { isError, once, sortFindings, type Finding } from '@cadastre/ground';
import { planAgainstBase, type Change } from '@cadastre/planner';
import { compareWithBase, freedRanges, type Freed, type Registry } from '@cadastre/registry';
import {
  checkChanges,
  checkInvariants,
  judgePolicy,
  openPack,
  readSettings,
  withoutFollowOn,
  type PolicyChange,
  type PolicyRequest,
  type PolicyResult,
} from '@cadastre/validator';
import { policiesOf, todayOn } from './host';
import { judgeModules, type ModuleReview } from './modules';
import { deletionsIn, type View } from './view';

export interface Review extends Allocated, Omit<PolicyResult, 'findings'>, ModuleReview {
  view: View;
  changes: Change[];
  freed: Freed[];
  /** Those of other changes, still unmerged. */
  holds: readonly HeldBy[];
  passed: boolean;
}

/** What a change does, as the rules are told of it. */
type Effects = Pick<Review, 'changes' | 'freed'>;
const NO_EFFECTS: Effects = { changes: [], freed: [] };

export interface JudgeOptions {
  /** Serves open requests in memory. Without it, they are errors. */
  allocate?: boolean;
  holds?: readonly HeldBy[];
}

/** Allocates, and holds the result against the invariants. */
export function allocateChecked({ head, base, neverBuilt }: View, holds?: readonly HeldBy[]): Allocated {
  const result = allocate(head.registry, { base: base?.registry, neverBuilt, holds });
  const refused = withoutFollowOn(head.registry, result.findings);
  const said = new Set(refused.map(({ rule, subject }) => `${rule} ${subject}`));
  const rest = checkInvariants(result.registry, result.merged).filter(
    ({ rule, subject }) => !said.has(`${rule} ${subject}`),
  );
  const findings = [...head.findings, ...refused, ...rest];
  // A request that could not be served has been told why.
  const explained = findings.filter(({ rule }) => rule !== 'open-request');
  return { ...result, findings: explained.some(isError) ? explained : findings };
}

function asItStands({ head, base, neverBuilt }: View): Allocated {
  const merged = base && compareWithBase(base.registry, head.registry, neverBuilt);
  return {
    registry: head.registry,
    merged,
    allocations: [],
    findings: [...head.findings, ...checkInvariants(head.registry, merged)],
  };
}

/** Exclusions only mirror the registry in IPAM, so the rules are not told of them. */
function plannedForPolicy(changes: readonly Change[]): PolicyChange[] {
  const actions = new Map(
    changes.flatMap(({ kind, desired, action }) =>
      kind === 'vpc' || kind === 'pool' ? [[desired.key, action] as const] : [],
    ),
  );
  return changes
    .filter(({ kind }) => kind !== 'exclusion')
    .map(({ action, kind, id, environment, desired }) => ({
      action,
      kind,
      id,
      environment,
      implied: kind !== 'pool' && actions.get(desired.parent ?? '') === action,
    }));
}

/** A record that gives up addresses counts as one deletion. A retired entry was counted when it was retired. */
function freedForPolicy(freed: readonly Freed[]): PolicyChange[] {
  const records = new Map(freed.filter(({ kind }) => kind !== 'retired').map((range) => [range.id, range]));
  return [...records.values()].map(({ id, kind, stage, entry }) => ({
    action: 'delete',
    kind,
    id,
    environment: stage,
    implied: entry !== undefined && records.has(entry),
  }));
}

/** What to ask the rules. They and their settings are the base's; the head's are only checked for being usable once merged. */
export function policyRequest(
  { host, head, base }: View,
  registry: Registry,
  { changes, freed }: Effects,
): { request?: PolicyRequest; findings: Finding[] } {
  const proposed = openPack(policiesOf(host, head.files));
  const findings = 'rule' in proposed ? [proposed] : readSettings(registry, proposed).findings;
  const pack = base ? openPack(policiesOf(host, base.files), { stale: 'accept' }) : proposed;
  if ('rule' in pack)
    return { findings: base ? [...findings, { ...pack, message: `on the base, ${pack.message}` }] : findings };
  const told = [...plannedForPolicy(changes), ...freedForPolicy(freed)];
  return { findings, request: { head: registry, base: base?.registry, pack, changes: told, today: todayOn(host) } };
}

export function policyFindings(view: View, registry: Registry, effects: Effects = NO_EFFECTS): PolicyResult {
  const { request, findings } = policyRequest(view, registry, effects);
  const result = request ? judgePolicy(request) : { findings: [], inherited: [], newWaivers: [] };
  return { ...result, findings: [...findings, ...result.findings] };
}

/** The whole gate: allocation, invariants, the rules about change, policy, and the plan against the base. */
export async function judge(view: View, options: JudgeOptions = {}): Promise<Review> {
  const outcome = options.allocate ? allocateChecked(view, options.holds) : asItStands(view);
  const { registry, merged } = outcome;
  const freed = merged ? freedRanges(merged, registry) : [];
  const context = { today: todayOn(view.host), deletions: once(() => deletionsIn(view.state())) };
  const aboutChange = merged ? checkChanges(registry, merged, freed, context) : [];
  // A file that cannot be read would show as a plan to create or change what it merely hides.
  const changes = merged && registry.damaged.size === 0 ? planAgainstBase(merged.base, registry) : [];
  const policy = policyFindings(view, registry, { changes, freed });
  const { findings: aboutModules, ...modules } = await judgeModules(view, outcome);
  const findings = sortFindings([...outcome.findings, ...aboutChange, ...aboutModules, ...policy.findings]);
  const holds = merged && options.holds ? notYetMerged(merged.base, options.holds) : [];
  return {
    ...outcome,
    ...policy,
    ...modules,
    view,
    holds,
    findings,
    inherited: sortFindings(policy.inherited),
    changes,
    freed,
    passed: !findings.some(isError),
  };
}

export function freedJson({ freed }: Pick<Review, 'freed'>): { id: string; cidr: string }[] {
  return freed.map(({ id, cidr }) => ({ id, cidr: cidr.text }));
}
