import { AWS_RULE } from '@cadastre/aws';
import { cidr, overlaps } from '@cadastre/cidr';
import { errorAt, groupBy, ownValue } from '@cadastre/ground';
import { rangesOf, subjectOf, tagsOf, type Resource, type ResourceOf } from '@cadastre/planner';
import type { LivePlan } from './live-plan';
import type { Obstacle } from './refusing';

/** What AWS has given up on. */
export function brokenResources({ live, matches }: LivePlan): Obstacle[] {
  const states = new Map(live.unsettled.filter(({ failed }) => failed).map(({ resource, state }) => [resource, state]));
  return [...matches].flatMap(([desired, existing]): Obstacle[] => {
    const state = desired.intent === 'retired' ? undefined : states.get(existing);
    const message = `${desired.id} (${existing.awsId}) is ${state}; delete it in AWS and apply again`;
    return state ? [[desired, errorAt(AWS_RULE, subjectOf(desired), message)]] : [];
  });
}

/** A subnet's ranges of both families. */
export function subnetRanges(subnet: Resource): string[] {
  return subnet.kind === 'subnet' && subnet.props.ipv6 ? [...rangesOf(subnet), subnet.props.ipv6] : rangesOf(subnet);
}

/** The live subnets that git does not mention and that the plan leaves standing, by the key of their VPC. */
export function straySubnets({ live, changes, matches }: LivePlan): Map<string | undefined, Resource[]> {
  const deleted = changes.flatMap(({ action, existing }) => (action === 'delete' ? [existing?.awsId] : []));
  const kept = [...matches].flatMap(([{ intent }, { awsId }]) => (intent === 'retired' ? [] : [awsId]));
  const known = new Set([...deleted, ...kept]);
  const strays = live.resources.filter(({ kind, awsId }) => kind === 'subnet' && !known.has(awsId));
  return groupBy(strays, ({ parent }) => parent);
}

function subnetObstacle(subnet: Resource, strays: readonly Resource[]): string | undefined {
  const wanted = subnetRanges(subnet).map(cidr);
  const rival = strays.find((stray) =>
    subnetRanges(stray).some((text) => wanted.some((range) => overlaps(range, cidr(text)))),
  );
  return (
    rival &&
    `${subnet.id} (${subnetRanges(subnet).join(', ')}) overlaps the live subnet ${rival.awsId} (${subnetRanges(rival).join(', ')}), which git does not mention; delete that subnet, or retire this one and ask for a free range`
  );
}

/** IPAM holds a new block against the tags that its VPC really has, and adoption leaves others' values in place. */
function tagObstacle(
  block: Resource,
  pool: Resource | undefined,
  vpc: Resource | undefined,
  live: Resource | undefined,
): string | undefined {
  const required = Object.entries(pool?.kind === 'pool' ? pool.props.required_tags : {});
  const others = live?.otherTags ?? {};
  const clash = required.find(
    ([key, value]) => vpc?.yielding?.includes(key) && (ownValue(others, key) ?? ownValue(tagsOf(vpc), key)) !== value,
  );
  return (
    clash &&
    `${pool?.id} requires the tag ${clash.join(': ')} for ${block.id}, but ${live?.awsId} has "${ownValue(others, clash[0])}"; give ${vpc?.id} that tag under tags, to replace it`
  );
}

function amazonObstacle({ id, props }: ResourceOf<'block'>): string | undefined {
  return props.source && props.cidr
    ? `Amazon chose ${props.cidr} and cannot be asked for it again; retire ${id} and add a new block`
    : undefined;
}

/** What AWS would refuse to create, or to give a /64, only once other parts of its VPC had been changed. */
export function creationObstacles(plan: LivePlan): Obstacle[] {
  const strays = straySubnets(plan);
  const desiredByKey = new Map(plan.desired.map((resource) => [resource.key, resource]));
  const whyNot = (desired: Resource, isNew: boolean): string | undefined => {
    if (desired.kind === 'subnet') return subnetObstacle(desired, strays.get(desired.parent) ?? []);
    if (desired.kind !== 'block' || !isNew) return undefined;
    const vpc = desiredByKey.get(desired.parent ?? '');
    const live = vpc && plan.matches.get(vpc);
    return amazonObstacle(desired) ?? (live && tagObstacle(desired, desiredByKey.get(desired.pool ?? ''), vpc, live));
  };
  return plan.changes.flatMap(({ action, desired }): Obstacle[] => {
    const why = action === 'delete' ? undefined : whyNot(desired, action === 'create');
    return why ? [[desired, errorAt('conflict', subjectOf(desired), why)]] : [];
  });
}
