import { AWS_RULE } from '@cadastre/aws';
import { errorAt } from '@cadastre/ground';
import { isDeletion, isHandBack, kindOf, subjectOf, type Difference, type Surroundings } from '@cadastre/planner';
import type { LivePlan } from './live-plan';
import type { Obstacle } from './refusing';

/** What AWS has given up on. */
export function brokenResources({ live, matches }: LivePlan): Obstacle[] {
  const states = new Map(live.unsettled.filter(({ failed }) => failed).map(({ resource, state }) => [resource, state]));
  const broken = [...matches].filter(([{ intent }, existing]) => intent !== 'retired' && states.has(existing));
  return broken.map(([desired, existing]) => {
    const message = `${desired.id} (${existing.awsId}) is ${states.get(existing)}; delete it in AWS and apply again`;
    return [desired, errorAt(AWS_RULE, subjectOf(desired), message)];
  });
}

/** What AWS would refuse to create or change only once other parts of its VPC had been changed. */
export function creationObstacles({ changes }: LivePlan, around: Surroundings): Obstacle[] {
  const obstacles: Obstacle[] = [];
  for (const change of changes.filter((planned) => !isDeletion(planned) && !isHandBack(planned))) {
    const why = kindOf(change).obstacle?.(change, around);
    if (why) obstacles.push([change.desired, errorAt('conflict', subjectOf(change.desired), why)]);
  }
  return obstacles;
}

/** What stands in AWS, but would turn down all that is to be built on it. */
export function inadequateResources({ matches }: Difference): Obstacle[] {
  return [...matches].flatMap(([desired, existing]): Obstacle[] => {
    const why = kindOf(desired).inadequate?.(existing, desired);
    return why ? [[desired, errorAt('conflict', subjectOf(desired), why)]] : [];
  });
}
