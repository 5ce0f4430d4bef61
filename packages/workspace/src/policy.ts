import { filesUnder, sameContent, type Files, type Finding } from '@cadastre/ground';
import { diskTree } from '@cadastre/ground/disk';
import { inStep } from '@cadastre/ground/progress';
import type { Registry } from '@cadastre/registry';
import {
  checkBudgetedTeams,
  checkKeptApart,
  judgePolicy,
  openPack,
  readSettings,
  type PolicyChange,
  type PolicyRequest,
  type PolicyResult,
} from '@cadastre/validator';
import { todayOn, type Host } from './host';
import type { View } from './view';

export function builtInPolicies(host: Host): Files {
  return filesUnder(diskTree(host.home).read(['policies']), 'policies');
}

/** A registry's own policies folder, or the built-in one if it has none. */
export function policiesOf(host: Host, files: Files): Files {
  const own = filesUnder(files, 'policies');
  return files.has('policies') || [...own.keys()].some((path) => /\.(rego|wasm|lock)$/.test(path))
    ? own
    : builtInPolicies(host);
}

/** No change can be judged then. So that there is a way out, one that touches only the rules passes. */
function unusableOnBase(finding: Finding, base: Files, head: Files): Finding {
  const others = [...base.keys(), ...head.keys()].filter((path) => !path.startsWith('policies/'));
  const isRepair = others.every((path) => sameContent(base.get(path), head.get(path)));
  const message = `on the base, ${finding.message}, in a change that touches nothing else`;
  return { ...finding, message, severity: isRepair ? 'warning' : 'error' };
}

/** What to ask the rules. They and their settings are the base's; the head's are only checked for being usable once merged. */
export function policyRequest(
  { host, head, base }: View,
  registry: Registry,
  changes: PolicyChange[],
): { request?: PolicyRequest; findings: Finding[] } {
  const proposed = openPack(policiesOf(host, head.files));
  const ofSettings = 'rule' in proposed ? [proposed] : readSettings(registry, proposed).findings;
  const findings = [...ofSettings, ...checkBudgetedTeams(registry, base?.registry), ...checkKeptApart(registry)];
  const pack = base ? openPack(policiesOf(host, base.files), { stale: 'accept' }) : proposed;
  if ('rule' in pack)
    return { findings: base ? [...findings, unusableOnBase(pack, base.files, head.files)] : findings };
  return { findings, request: { head: registry, base: base?.registry, pack, changes, today: todayOn(host) } };
}

export function policyFindings(view: View, registry: Registry, changes: PolicyChange[] = []): PolicyResult {
  const { request, findings } = policyRequest(view, registry, changes);
  const result = request
    ? inStep({ label: 'running the policy rules' }, () => judgePolicy(request))
    : { findings: [], inherited: [], newWaivers: [] };
  return { ...result, findings: [...findings, ...result.findings] };
}
