import { Aws, AWS_RULE, placeOf, readZones, ZONE_ACTION } from '@cadastre/aws';
import { errorAt, groupBy, isDefined, listSome, ServiceError, warningAt, type Subject } from '@cadastre/ground';
import { kindOf, subjectOf, type Change } from '@cadastre/planner';
import { accountsById, isEdgeZone, type Registry } from '@cadastre/registry';
import type { LivePlan } from './live-plan';
import { combined, type Checked, type Obstacle } from './refusing';

const zoneOf = ({ desired }: Change): string | undefined => kindOf(desired).zone?.(desired);

async function lackingIn(aws: Aws, account: Subject, changes: readonly Change[]): Promise<Checked> {
  const { desired: place } = changes[0] as Change;
  const all = changes.map(({ desired }) => desired);
  try {
    const zones = await readZones(aws, place, [...new Set(changes.map(zoneOf).filter(isDefined))]);
    if (!zones) {
      const message = `the role may not call ${ZONE_ACTION}, so the zones of ${account.id} were not checked; update the roles from "cadastre export iam"`;
      return { obstacles: [], findings: [warningAt('not-checked', account, message)] };
    }
    const obstacles = changes.flatMap((change): Obstacle[] => {
      const zone = zoneOf(change) ?? '';
      const otherwise = isEdgeZone(zone) ? 'opt the account in to it, or use' : 'use';
      const message = `${account.id} has no zone ${zone} for ${change.id}; ${otherwise} one of ${listSome(zones.open, 12)}`;
      return zones.lacking.includes(zone)
        ? [[change.desired, errorAt('zones', subjectOf(change.desired), message)]]
        : [];
    });
    return { obstacles, findings: [] };
  } catch (error) {
    if (!(error instanceof ServiceError)) throw error;
    const finding = errorAt(
      AWS_RULE,
      account,
      `the zones of ${account.id} in ${place.region} could not be read: ${error.message}`,
    );
    return { obstacles: all.map((desired) => [desired, finding]), findings: [] };
  }
}

/** Not every account has every zone, and AWS says so only once the VPC and its other subnets stand. */
export async function findLackingZones(aws: Aws, registry: Registry, { changes }: LivePlan): Promise<Checked> {
  const accounts = accountsById(registry);
  const zoned = changes.filter((change) => change.action === 'create' && zoneOf(change));
  const byPlace = [...groupBy(zoned, ({ desired }) => placeOf(desired)).values()];
  const accountOf = ([first]: readonly Change[]): Subject =>
    accounts.get(first?.desired.account ?? '') ?? registry.network;
  return combined(await Promise.all(byPlace.map((inPlace) => lackingIn(aws, accountOf(inPlace), inPlace))));
}
