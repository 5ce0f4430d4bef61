import { allocate, notYetMerged, type Allocated, type HeldBy } from '@cadastre/allocator';
import { isError, sortFindings, type Finding } from '@cadastre/ground';
import { inStep } from '@cadastre/ground/progress';
import { planAgainstBase, type Change } from '@cadastre/planner';
import { NO_CHANGE, reachAgainst, type ReachChange } from '@cadastre/reach';
import { compareWithBase, freedRanges, type Freed } from '@cadastre/registry';
import { checkChanges, checkInvariants, withoutFollowOn, type PolicyResult } from '@cadastre/validator';
import { installFindings, policyFindings, settingOf, type View } from '@cadastre/workspace';
import { contextOf, knownOf } from './applied';
import { effectsForPolicy } from './effects';
import { judgeModules, type ModuleReview } from './modules';
import { pauseNotices } from './pauses';
import { policyInQueue } from './queue';

export interface Review extends Allocated, Omit<PolicyResult, 'findings'>, ModuleReview {
  view: View;
  changes: Change[];
  freed: Freed[];
  reach: ReachChange;
  /** Those of other changes, still unmerged. */
  holds: readonly HeldBy[];
  /** Those of the findings that come from policy. */
  ofPolicy: readonly Finding[];
  passed: boolean;
}

export interface JudgeOptions {
  /** Serves open requests in memory. Without it, they are errors. */
  allocate?: boolean;
  holds?: readonly HeldBy[];
  /** In a merge queue, the commits between the base and this change, oldest first. */
  ahead?: readonly string[];
}

/** Allocates, and holds the result against the invariants. */
export function allocateChecked(view: View, holds?: readonly HeldBy[]): Allocated {
  const { head, base, neverBuilt } = view;
  const result = allocate(head.registry, { base: base?.registry, neverBuilt, holds });
  const refused = withoutFollowOn(head.registry, result.findings);
  const said = new Set(refused.map(({ rule, subject }) => `${rule} ${subject}`));
  const rest = checkInvariants(result.registry, settingOf(view, result.merged)).filter(
    ({ rule, subject }) => !said.has(`${rule} ${subject}`),
  );
  const findings = [...head.findings, ...refused, ...rest];
  // A request that could not be served has been told why.
  const explained = findings.filter(({ rule }) => rule !== 'open-request');
  return { ...result, findings: explained.some(isError) ? explained : findings };
}

function asItStands(view: View): Allocated {
  const { head, base, neverBuilt } = view;
  const merged = base && compareWithBase(base.registry, head.registry, neverBuilt);
  return {
    registry: head.registry,
    merged,
    allocations: [],
    findings: [...head.findings, ...checkInvariants(head.registry, settingOf(view, merged))],
  };
}

/** The whole gate: allocation, invariants, the rules about change, policy, and the plan against the base. */
export async function judge(view: View, options: JudgeOptions = {}): Promise<Review> {
  const outcome = inStep({ label: 'checking the registry' }, () =>
    options.allocate ? allocateChecked(view, options.holds) : asItStands(view),
  );
  const { registry, merged } = outcome;
  const freed = merged ? freedRanges(merged, registry) : [];
  const context = contextOf(view);
  const aboutChange = merged ? checkChanges(registry, merged, freed, context) : [];
  // A file that cannot be read would show as a plan to create or change what it merely hides.
  const changes =
    merged && registry.damaged.size === 0 ? planAgainstBase(merged.base, registry, knownOf(view, merged, context)) : [];
  const effects = effectsForPolicy(changes, freed);
  const policy = options.ahead?.length
    ? policyInQueue(view, registry, effects, options.ahead)
    : policyFindings(view, registry, effects);
  const { findings: aboutModules, ...modules } = await inStep({ label: 'comparing modules' }, () =>
    judgeModules(view, outcome),
  );
  const aboutPauses = merged ? pauseNotices(merged.base, registry, changes) : [];
  const findings = sortFindings([
    ...outcome.findings,
    ...aboutChange,
    ...aboutPauses,
    ...aboutModules,
    ...(await installFindings(view)),
    ...policy.findings,
  ]);
  const holds = merged && options.holds ? notYetMerged(merged.base, options.holds) : [];
  return {
    ...outcome,
    ...policy,
    ...modules,
    view,
    holds,
    findings,
    ofPolicy: policy.findings,
    inherited: sortFindings(policy.inherited),
    changes,
    freed,
    reach: view.base ? reachAgainst(view.base.registry, registry) : NO_CHANGE,
    passed: !findings.some(isError),
  };
}

export function freedJson({ freed }: Pick<Review, 'freed'>): { id: string; cidr: string }[] {
  return freed.map(({ id, cidr }) => ({ id, cidr: cidr.text }));
}
