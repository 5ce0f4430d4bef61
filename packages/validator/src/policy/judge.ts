import { errorAt, messageOf, sameData, wholeFile, type Finding, type Subject } from '@cadastre/ground';
import { eachClaim, NETWORK_STAGE, type Registry } from '@cadastre/registry';
import { WAIVABLE_INVARIANTS } from '../invariants/index';
import { expiredWaiver, unusedWaiver, waiversOf, type StageWaiver } from '../waivers';
import { policyInput } from './input';
import type { PolicyChange, PolicyInput } from './input-schema';
import { WASM_FILE, type PolicyPack } from './pack';
import { evaluate, type Verdict } from './runtime';
import { readSettings } from './settings';

export interface PolicyRequest {
  head: Registry;
  /** With a base, this must be the base's pack. The settings are taken from the base too. */
  pack: PolicyPack;
  base?: Registry;
  changes?: readonly PolicyChange[];
  today: string;
}

export interface PolicyResult {
  findings: Finding[];
  /** What the base has too, on subjects that the change leaves alone. Always warnings. */
  inherited: Finding[];
  /** The waivers that the change adds or extends. */
  newWaivers: StageWaiver[];
}

/** A stage that the base lacks is judged as the stage before it is, or a change could escape the rules by adding one. */
export function inputFor({ head, base, pack, today, changes }: PolicyRequest): PolicyInput {
  const { settings } = readSettings(base ?? head, pack);
  const settingsOf = (stage: string): Record<string, unknown> | undefined => {
    let known = stage;
    for (let steps = head.environments.size; steps > 0 && !settings.has(known); steps--)
      known = head.environments.get(known)?.after ?? NETWORK_STAGE;
    return settings.get(known);
  };
  return policyInput(head, settingsOf, today, changes, base);
}

function subjectsOf(registry: Registry, wanted: ReadonlySet<string>): Map<string, Subject> {
  const subjects = new Map<string, Subject>([...registry.environments, ...registry.accounts, ...registry.pools]);
  for (const segment of registry.network.transit?.segments.values() ?? []) subjects.set(segment.id, segment);
  for (const whole of [...registry.services, ...registry.serviceNetworks]) subjects.set(whole.id, whole);
  if (wanted.size > 0) eachClaim(registry.entries, (claim) => wanted.has(claim.id) && subjects.set(claim.id, claim));
  return subjects;
}

function toFindings(registry: Registry, verdicts: readonly Verdict[]): Finding[] {
  const entryOf = (id: string): string => id.split('/', 3).join('/');
  const subjects = subjectsOf(registry, new Set(verdicts.flatMap(({ subject }) => [subject, entryOf(subject)])));
  return verdicts.map(({ rule, stage, subject, severity, message, path }) => {
    // A layout's subnet and a part of the wiring have no line of their own, and a team has none but the rule's setting.
    const known = subjects.get(subject) ?? (subject.split('/').length > 3 ? subjects.get(entryOf(subject)) : undefined);
    const { at } = known ?? registry.environments.get(stage) ?? registry.network;
    return { ...errorAt(rule, { id: subject, at }, message, ...(known ? path : ['policy', rule])), severity };
  });
}

const waiverKey = (stage: string, { rule, subject }: { rule: string; subject: string }): string =>
  JSON.stringify([stage, rule, subject]);
const verdictKey = (verdict: Verdict): string =>
  waiverKey(verdict.stage, verdict) + (typeof verdict.excess === 'number' ? verdict.path.join() : verdict.message);

function applyWaivers(
  registry: Registry,
  verdicts: readonly Verdict[],
  today: string,
): { standing: Verdict[]; notes: Finding[] } {
  const waivers = waiversOf(registry);
  const inForce = new Set(
    waivers.filter(({ expires }) => expires >= today).map((waiver) => waiverKey(waiver.stage, waiver)),
  );
  const raised = new Set(verdicts.map((verdict) => waiverKey(verdict.stage, verdict)));
  const notes = waivers.flatMap((waiver) => {
    if (waiver.expires < today) return [expiredWaiver(waiver)];
    // The invariants say which waivers of their own cover nothing.
    const isUsed = raised.has(waiverKey(waiver.stage, waiver)) || WAIVABLE_INVARIANTS.includes(waiver.rule);
    return isUsed ? [] : [unusedWaiver(waiver)];
  });
  return { standing: verdicts.filter((verdict) => !inForce.has(waiverKey(verdict.stage, verdict))), notes };
}

/** A plan has these as changes to the VPC's parts, and not to the VPC. */
function rewired(base: Registry, head: Registry): string[] {
  const before = new Map(base.entries.map(({ id, wiring }) => [id, wiring]));
  return head.entries
    .filter(({ id, wiring, retired }) => !retired && !sameData(wiring, before.get(id)))
    .map(({ id }) => id);
}

/** Whether a verdict is one that the change neither introduced nor touched. */
function inheritedTest({ head, base, pack, today, changes = [] }: PolicyRequest): (verdict: Verdict) => boolean {
  if (!base) return () => false;
  const before = applyWaivers(base, evaluate(pack.wasm, inputFor({ head: base, pack, today })), today).standing;
  const known = new Map(before.map((verdict) => [verdictKey(verdict), verdict]));
  // Retiring something is how one gets rid of a finding, so it does not count as touching.
  const changed = changes.flatMap(({ id, action }) => (action === 'delete' ? [] : [id]));
  const touched = new Set([...changed, ...rewired(base, head)]);
  return (verdict) => {
    const old = known.get(verdictKey(verdict));
    return (
      old !== undefined &&
      (typeof verdict.excess === 'number' ? verdict.excess <= (old.excess ?? 0) : !touched.has(verdict.subject))
    );
  };
}

export function judgePolicy(request: PolicyRequest): PolicyResult {
  const { head, base, pack, today } = request;
  const before = new Set(base ? waiversOf(base).map((waiver) => waiverKey(waiver.stage, waiver) + waiver.expires) : []);
  const newWaivers = base
    ? waiversOf(head).filter((waiver) => !before.has(waiverKey(waiver.stage, waiver) + waiver.expires))
    : [];
  try {
    const { standing, notes } = applyWaivers(head, evaluate(pack.wasm, inputFor(request)), today);
    const isInherited = standing.length > 0 ? inheritedTest(request) : () => false;
    return {
      findings: [
        ...toFindings(
          head,
          standing.filter((verdict) => !isInherited(verdict)),
        ),
        ...notes,
      ],
      inherited: toFindings(
        head,
        standing.filter(isInherited).map((verdict) => ({ ...verdict, severity: 'warning' })),
      ),
      newWaivers,
    };
  } catch (error) {
    const message = `the policy rules gave no verdict: ${messageOf(error)}; try them with "cadastre policy test"`;
    return {
      findings: [errorAt('policy-failed', wholeFile(`policies/${WASM_FILE}`), message)],
      inherited: [],
      newWaivers,
    };
  }
}
