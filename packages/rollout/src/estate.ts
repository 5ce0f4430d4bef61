import {
  AWS_RULE,
  everyTarget,
  mayHideVpcs,
  placeOf,
  readLive,
  regionsOf,
  unreadFindings,
  type Aws,
  type Unread,
} from '@cadastre/aws';
import { warningAt, type Finding } from '@cadastre/ground';
import { stageOrder, type Registry } from '@cadastre/registry';
import { liveOverlaps, takenInIpam, takesAddresses, type Estate } from './live-overlap';
import type { LivePlan } from './live-plan';
import { refusing } from './refusing';

/** Adds the VPCs of the accounts and regions that a plan has not read. It takes the plan role, which every stage may assume everywhere. */
export async function readEstate(
  aws: Aws,
  registry: Registry,
  { live, unchecked }: LivePlan,
): Promise<Estate & { unread: Unread[] }> {
  const done = new Set(live.targets.map(placeOf).filter((place) => !unchecked.includes(place)));
  const targets = everyTarget(registry.accounts.values(), regionsOf(registry)).filter(
    (target) => !done.has(placeOf(target)),
  );
  // An account that cannot be read is only a warning, so an earlier failure must not pass for one now.
  await aws.forgetFailedSignIns();
  const rest = await readLive(aws.reader, { registry: registry.network.name, desired: [], targets, rangesOnly: true });
  return { resources: [...live.resources, ...rest.resources], allocations: live.allocations, unread: rest.unread };
}

/** Names what the check for overlap could not see, in accounts that have no error or wait yet. */
export function blindSpots(registry: Registry, plan: LivePlan, unread: readonly Unread[]): Finding[] {
  const failed = new Set(
    plan.findings
      .filter(({ rule, severity }) => (rule === AWS_RULE && severity === 'error') || rule === 'waiting')
      .map(({ subject }) => subject),
  );
  const consequence = 'VPCs there that the registry lacks were not checked for overlap';
  return unreadFindings(registry, unread.filter(mayHideVpcs), warningAt, consequence).filter(
    ({ subject }) => !failed.has(subject),
  );
}

/** IPAM refuses only what it has allocated, and plain EC2 nothing, so every account is read before a block is built. */
export async function checkedAgainstEstate(aws: Aws, registry: Registry, plan: LivePlan): Promise<LivePlan> {
  const blocks = plan.changes
    .filter(({ action, desired }) => action === 'create' && takesAddresses(desired))
    .map(({ desired }) => desired);
  if (blocks.length === 0) return plan;
  const estate = await readEstate(aws, registry, plan);
  const overlaps = liveOverlaps(
    registry,
    blocks.map((resource) => ({ resource })),
    estate,
  );
  // A live VPC says more than its allocation does, so its finding replaces the other.
  const obstacles = new Map([...takenInIpam(registry, blocks, estate), ...overlaps]);
  const checked = refusing(plan, [...obstacles], stageOrder(registry));
  return { ...checked, findings: [...checked.findings, ...blindSpots(registry, plan, estate.unread)] };
}
