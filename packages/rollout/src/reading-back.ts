// The plan that closes a run. One new VPC should not cost a second read of every account in its stage.
import { isError } from '@cadastre/ground';
import { livesInOwnAccount, placeOfVpc, type Resource } from '@cadastre/planner';
import type { Pass } from './converge';
import type { LivePlan } from './live-plan';
import { lookUntil } from './looking';
import { marksDue, staleAmong } from './wiring';

function accountsOf({ account, ends = [], alsoIn }: Resource): string[] {
  return [account, ...[...ends, alsoIn ?? []].flat().map((vpc) => placeOfVpc(vpc).account)];
}

/** The accounts in which something is to change or is changing. */
function accountsInMotion({ changes, awaited, live }: LivePlan): string[] {
  const due = [...changes, ...awaited].flatMap(({ desired, existing }) => [desired, existing ?? []].flat());
  return [...due, ...live.unsettled.map(({ resource }) => resource)].flatMap(accountsOf);
}

/** The IPAM's, the hub's and the organisation's, which see what happens in all the others. */
function centralAccounts({ desired }: LivePlan): string[] {
  return desired.filter((resource) => !livesInOwnAccount(resource)).map(({ account }) => account);
}

/** As `lookUntil`, once `plan` has been carried out. An account that it left alone is taken to be as it found it. */
export async function readBack(pass: Pass, plan: LivePlan, done: (fresh: LivePlan) => boolean): Promise<LivePlan> {
  const { traffic } = pass.aws;
  // A mark is taken off a VPC only on a fresh read.
  const toRemark = [...staleAmong(marksDue(plan)).keys()].map(({ account }) => account);
  const moving = new Set([...centralAccounts(plan), ...accountsInMotion(plan), ...toRemark]);
  traffic.isUnchanged = (account) => !moving.has(account);
  try {
    return await lookUntil(pass, done, (fresh) => {
      // Whatever is still amiss may only seem so beside an old answer.
      for (const account of accountsInMotion(fresh)) moving.add(account);
      if (fresh.findings.some(isError)) traffic.isUnchanged = undefined;
    });
  } finally {
    traffic.isUnchanged = undefined;
  }
}
