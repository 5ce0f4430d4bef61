import { mayHideVpcs, placeOf, unreadFindings, type Unread } from '@cadastre/aws';
import { errorAt, warningAt, type Finding } from '@cadastre/ground';
import { handBacks, type HandBacks } from '@cadastre/planner';
import type { Entry, Registry } from '@cadastre/registry';
import type { LivePlan } from './live-plan';

export function placeOfEntry({ account, region }: Entry): string {
  return placeOf({ account: account.awsId, region });
}

function mistakenId({ record, vpc }: HandBacks['mistaken'][number]): Finding {
  const message = `${record.id} is handed back as ${record.awsId}, but the registry's VPC on that block is ${vpc.awsId}; write "id: ${vpc.awsId}"`;
  return errorAt('conflict', record, message, 'id');
}

/** Adds what takes the marks off the VPCs that are handed back. `failures` are the places that have an error already. */
export function withHandBacks(
  registry: Registry,
  plan: Omit<LivePlan, 'unchecked'>,
  records: readonly Entry[],
  failures: readonly Unread[],
): LivePlan {
  const { changes, covered, mistaken } = handBacks(records, plan.unmentioned);
  const hiding = plan.live.unread.filter(mayHideVpcs);
  // A place that has only records need not have the roles, so it stops no rollout.
  const others = hiding.filter((target) => !failures.includes(target));
  const warnings = unreadFindings(registry, others, warningAt, 'a VPC that is handed back there keeps its tags');
  const hidden = new Set(hiding.map(placeOf));
  const unchecked = records.filter((record) => record.account.paused || hidden.has(placeOfEntry(record)));
  return {
    ...plan,
    changes: [...plan.changes, ...changes],
    unmentioned: plan.unmentioned.filter((resource) => !covered.has(resource)),
    findings: [...plan.findings, ...warnings, ...mistaken.map(mistakenId)],
    unchecked: [...new Set(unchecked.map(placeOfEntry))],
  };
}
