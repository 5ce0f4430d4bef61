import { Aws, type Target } from '../client';
import type { IamAction } from '../driver';
import { DENIED, failedWith } from '../errors';
import * as sdk from '../sdk';
export const ZONE_ACTION: IamAction = 'ec2:DescribeAvailabilityZones';

async function listZones(aws: Aws, target: Target, ids?: readonly string[]): Promise<string[]> {
  const Filters = ids && [{ Name: 'zone-id', Values: [...ids] }];
  const { AvailabilityZones = [] } = await aws.ec2(target, (ec2) =>
    ec2.send(new sdk.DescribeAvailabilityZonesCommand({ Filters })),
  );
  const usable = AvailabilityZones.filter(({ OptInStatus }) => OptInStatus !== 'not-opted-in');
  return usable.map(({ ZoneId = '' }) => ZoneId).sort();
}

/** Which of some zones an account lacks and, if it lacks any, which it has. Nothing if the role may not ask. */
export async function readZones(
  aws: Aws,
  target: Target,
  wanted: readonly string[],
): Promise<{ lacking: string[]; open: string[] } | undefined> {
  try {
    const found = await listZones(aws, target, wanted);
    const lacking = wanted.filter((zone) => !found.includes(zone));
    return { lacking, open: lacking.length > 0 ? await listZones(aws, target) : [] };
  } catch (error) {
    // A role that is older than this action still has to be able to build.
    if (!failedWith(error, DENIED)) throw error;
    return undefined;
  }
}
