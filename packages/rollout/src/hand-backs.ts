import { placeOf } from '@cadastre/aws';
import { errorAt } from '@cadastre/ground';
import { handBacks, recordsWithIds } from '@cadastre/planner';
import type { Account, Entry, Registry } from '@cadastre/registry';
import type { LivePlan } from './live-plan';

export function placeOfEntry({ account, region }: Entry): string {
  return placeOf({ account: account.awsId, region });
}

/** The records in some accounts that may be of a VPC which is handed back. */
export function recordsIn({ entries }: Registry, accounts: readonly Account[]): Entry[] {
  const wanted = new Set(accounts);
  return recordsWithIds(entries).filter(({ account }) => wanted.has(account));
}

/** Adds what takes the marks off the VPCs that are handed back. */
export function withHandBacks(plan: LivePlan, records: readonly Entry[]): LivePlan {
  const { changes, covered, mistaken } = handBacks(records, plan.unmentioned);
  const findings = mistaken.map(({ record, vpc }) => {
    const message = `${record.id} is handed back as ${record.awsId}, but the registry's VPC on that block is ${vpc.awsId}; write "id: ${vpc.awsId}"`;
    return errorAt('conflict', record, message, 'id');
  });
  return {
    ...plan,
    changes: [...plan.changes, ...changes],
    unmentioned: plan.unmentioned.filter((resource) => !covered.has(resource)),
    findings: [...plan.findings, ...findings],
  };
}
