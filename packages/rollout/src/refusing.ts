import type { Finding } from '@cadastre/ground';
import { vpcKeyOf, type Change, type Resource } from '@cadastre/planner';
import type { LivePlan } from './live-plan';

/** A desired resource that cannot be reached safely, with why. */
export type Obstacle = readonly [Resource, Finding];

/** Takes out of a plan what is blocked. A VPC goes as a whole, so that it is never left half built or half deleted. */
export function refusing(plan: LivePlan, obstacles: readonly Obstacle[], stages: readonly string[]): LivePlan {
  const blocked = new Map([...plan.blocked, ...obstacles]);
  const keys = new Set([...blocked.keys()].map((resource) => vpcKeyOf(resource) ?? resource.key));
  const isRefused = ({ kind, action, desired }: Change): boolean =>
    // Holding a VPC's addresses is worth doing whatever else becomes of it.
    (kind !== 'exclusion' || action === 'delete') && keys.has(vpcKeyOf(desired) ?? desired.key);
  const reported = obstacles.filter(([{ environment }]) => stages.includes(environment)).map(([, finding]) => finding);
  return {
    ...plan,
    blocked,
    changes: plan.changes.filter((change) => !isRefused(change)),
    findings: [...plan.findings, ...reported],
  };
}
