import { appendFileSync } from 'node:fs';
import type { Outcome } from '@cadastre/aws';
import { isDerived, rangesOf, type Change } from '@cadastre/planner';

function blocksIn({ action, desired, existing }: Change): string[] {
  // What is derived gives nobody addresses, and takes none away.
  if (isDerived(desired)) return [];
  if (action === 'delete') return rangesOf(existing ?? desired);
  const had = existing && existing.foreign === undefined ? rangesOf(existing) : [];
  return rangesOf(desired).filter((block) => !had.includes(block));
}

/** Returns a function that appends a line for each block that a change has allocated or released, as soon as it has. */
export function openEventLog(file: string, now: () => Date): (outcome: Outcome, commit: string | undefined) => void {
  // A file that cannot be written is found out before anything is changed.
  appendFileSync(file, '');
  return ({ change, status, awsId }, commit) => {
    const { action, kind, id, environment, desired } = change;
    const events = (status === 'done' ? blocksIn(change) : []).map((cidr) => ({
      time: now().toISOString(),
      event: action === 'delete' ? 'release' : 'allocation',
      kind,
      id,
      cidr,
      environment,
      account: desired.account,
      region: desired.region,
      aws_id: awsId,
      commit,
    }));
    if (events.length > 0) appendFileSync(file, events.map((event) => `${JSON.stringify(event)}\n`).join(''));
  };
}
