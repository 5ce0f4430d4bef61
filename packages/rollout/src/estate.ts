import {
  AWS_RULE,
  everyTarget,
  mayHideVpcs,
  placeOf,
  readLive,
  regionsOf,
  unreadFindings,
  type Unread,
} from '@cadastre/aws';
import { warningAt, type Finding } from '@cadastre/ground';
import { stageOrder, type Registry } from '@cadastre/registry';
import { withAws, type Connection } from './connection';
import { liveOverlaps, takenInIpam, takesAddresses, type Estate } from './live-overlap';
import { planLive, type LivePlan } from './live-plan';
import { refusing } from './refusing';
import type { Selection } from './selection';

/** Adds the VPCs of the accounts and regions that a plan has not read. It takes the plan role, which every stage may assume everywhere. */
export async function readEstate(
  connection: Connection,
  registry: Registry,
  { live, unchecked }: LivePlan,
): Promise<Estate & { unread: Unread[] }> {
  const done = new Set(live.targets.map(placeOf).filter((place) => !unchecked.includes(place)));
  const targets = everyTarget(registry.accounts.values(), regionsOf(registry)).filter(
    (target) => !done.has(placeOf(target)),
  );
  const rest = await withAws(connection, registry, 'plan', (aws) =>
    readLive(aws, { registry: registry.network.name, desired: [], targets }),
  );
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
export async function checkedAgainstEstate(
  connection: Connection,
  registry: Registry,
  plan: LivePlan,
): Promise<LivePlan> {
  const blocks = plan.changes
    .filter(({ action, desired }) => action === 'create' && takesAddresses(desired))
    .map(({ desired }) => desired);
  if (blocks.length === 0) return plan;
  const estate = await readEstate(connection, registry, plan);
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

/** What `plan --live` shows. */
export async function previewLive(connection: Connection, registry: Registry, selection: Selection): Promise<LivePlan> {
  const plan = await withAws(connection, registry, 'plan', (aws) => planLive(aws, registry, selection));
  return checkedAgainstEstate(connection, registry, plan);
}
