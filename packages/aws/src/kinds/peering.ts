import { allOf, groupBy, isDefined, ServiceError } from '@cadastre/ground';
import {
  peeringKey,
  placeOfVpc,
  tagsOf,
  vpcsInPeering,
  vpcsOf,
  type Resource,
  type ResourceOf,
} from '@cadastre/planner';
import { entryIdentity } from '@cadastre/registry';
import { LAGGING, type Job } from '../apply/job';
import type { Target } from '../client';
import type { Driver, Found } from '../driver';
import { dryRun } from '../dry-run';
import { Waiting } from '../errors';
import { listPeerings, type Peering as Row } from '../read/links';
import type { Reading, ReadScope } from '../read/reading';
import { isDead } from '../read/wiring';
import * as sdk from '../sdk';
import { isOwnedBy, markedTags } from '../tags';
import { placeOf } from '../targets';
import { awaitsAcceptance, removeAndWait, unlessDone } from './links/hub';
import { findMade, managedVpcs, retagged, tagsAtBirth } from './wiring/parts';
import { routesStayingOn } from './wiring/tables';

type Peering = ResourceOf<'peering'>;

const WRONG_STATE = /InvalidStateTransition:/;
const NOT_YET = new RegExp(`${LAGGING.source}|${WRONG_STATE.source}`);

/** AWS tells the accepter's block only once it has accepted. */
function keyOfEnd(
  { OwnerId = '', Region, CidrBlock = '' }: sdk.VpcPeeringConnectionVpcInfo = {},
  place: Target,
): string {
  return entryIdentity('vpc', OwnerId, Region ?? place.region, CidrBlock);
}

/** One for each of the place's VPCs that a peering joins. Each account and region has its own tags on it. */
export async function sidesOfAccount(reading: Reading): Promise<Found<'peering'>[]> {
  const [vpcs, routesTo, rows] = await allOf([
    reading.once(managedVpcs),
    reading.once(routesStayingOn),
    listPeerings(reading.aws, reading.place),
  ]);
  const sideOf = (
    row: Row,
    near?: sdk.VpcPeeringConnectionVpcInfo,
    far?: sdk.VpcPeeringConnectionVpcInfo,
  ): Found<'peering'>[] => {
    const vpc = vpcs.get(near?.VpcId)?.resource.key;
    if (!vpc || isDead(row.State)) return [];
    const { marks, tags, otherTags, keyTag = '' } = reading.tagged(row.VpcPeeringConnectionId, row.Tags);
    const isMarked = marks.foreign !== null && vpcsInPeering(keyTag).includes(vpc);
    const key = isMarked ? keyTag : peeringKey([vpc, keyOfEnd(far, reading.place)]);
    const isActive = row.State === 'active';
    const resource: Peering = {
      ...reading.place,
      ...marks,
      ...(!isMarked && { foreign: null }),
      kind: 'peering',
      key,
      parent: vpc,
      needs: vpcsInPeering(key),
      ends: vpcsInPeering(key),
      otherTags,
      usedBy: routesTo(marks.awsId, vpc),
      isActive,
      props: { id: marks.id, accepted: isActive, tags },
    };
    return [{ resource, state: row.State }];
  };
  return rows.flatMap((row) => [
    ...sideOf(row, row.RequesterVpcInfo, row.AccepterVpcInfo),
    ...sideOf(row, row.AccepterVpcInfo, row.RequesterVpcInfo),
  ]);
}

/** It is the registry's if a side says so and none names another, and its tags are those of the side that asks for it. */
function joinSides(found: readonly Found<'peering'>[], { wiring }: ReadScope): Found<'peering'> {
  const sides = found.map(({ resource }) => resource);
  const ours = sides.filter(({ foreign }) => foreign === undefined);
  const first = (ours.find((side) => Object.keys(tagsOf(side)).length > 0) ?? ours[0] ?? sides[0]) as Peering;
  const desired = wiring?.get(placeOf(first))?.find(({ key }) => key === first.key);
  const home = sides.find(({ parent }) => parent === desired?.parent) ?? first;
  const isMarkedEverywhere = (desired ? vpcsOf(desired) : []).every((vpc) => ours.some(({ parent }) => parent === vpc));
  const resource: Peering = {
    ...home,
    key: first.key,
    foreign: sides.find(({ foreign }) => typeof foreign === 'string')?.foreign ?? first.foreign,
    needs: first.needs,
    ends: first.ends,
    alsoIn: sides.find((side) => side !== home)?.parent,
    usedBy: sides.flatMap(({ usedBy = [] }) => usedBy),
    props: { ...home.props, accepted: home.props.accepted && isMarkedEverywhere },
  };
  return { resource, state: found[sides.indexOf(home)]?.state };
}

async function findPeering(job: Job, where: Target, id: string): Promise<Row | undefined> {
  return (await listPeerings(job.aws, where)).find(({ VpcPeeringConnectionId }) => VpcPeeringConnectionId === id);
}

/** AWS accepts a request that it cannot meet, and says so only later. */
function untilPeering(job: Job, desired: Resource, where: Target, id: string, states: readonly string[]): Promise<Row> {
  return job.until(`${desired.id} to be ${states.at(-1)}`, async () => {
    const row = await findPeering(job, where, id);
    if (isDead(row?.State))
      throw new ServiceError(
        `${id} is ${row?.State}: ${row?.Status?.Message ?? 'AWS gives no reason'}; once that is put right, apply again, which asks anew`,
      );
    return row && states.includes(row.State ?? '') && row;
  });
}

async function accept(
  job: Job,
  desired: Peering,
  id: string,
  { VpcId, OwnerId = '', Region = desired.region }: sdk.VpcPeeringConnectionVpcInfo = {},
): Promise<void> {
  if (VpcId === desired.peer?.awsId)
    throw new Waiting(
      `its peer is only on record, so the owner of account ${OwnerId} has to accept ${id} in ${Region}`,
    );
  const command = new sdk.AcceptVpcPeeringConnectionCommand({ VpcPeeringConnectionId: id });
  const accepter = { account: OwnerId, region: Region };
  const isAccepted = async (): Promise<boolean> =>
    /^(provisioning|active)$/.test((await findPeering(job, accepter, id))?.State ?? '');
  const send = (): Promise<unknown> => job.aws.ec2(accepter, (ec2) => ec2.send(command));
  await job.write(unlessDone(send, WRONG_STATE, isAccepted), NOT_YET);
}

/** Accepting takes no tags, so the other side is marked afterwards. */
async function complete(job: Job, desired: Peering, id: string): Promise<void> {
  const row = await untilPeering(job, desired, desired, id, ['pending-acceptance', 'provisioning', 'active']);
  if (row.State === 'pending-acceptance') await accept(job, desired, id, row.AccepterVpcInfo);
  await untilPeering(job, desired, desired, id, ['active']);
  const far = [desired.alsoIn]
    .filter(isDefined)
    .map(placeOfVpc)
    .find((place) => placeOf(place) !== placeOf(desired));
  if (!far) return;
  await untilPeering(job, desired, far, id, ['active']);
  await job.tag(far, id, markedTags(job.options.registry, desired.id, {}, desired.key));
}

export const peeringDriver: Driver<'peering'> = {
  actions: {
    read: ['ec2:DescribeVpcPeeringConnections', 'ec2:DescribeRouteTables'],
    write: ['ec2:CreateVpcPeeringConnection', 'ec2:AcceptVpcPeeringConnection', 'ec2:CreateTags'],
    destroy: ['ec2:DeleteVpcPeeringConnection', 'ec2:DeleteTags'],
  },

  dryRuns({ owned }) {
    const [VpcId, VpcPeeringConnectionId] = [owned('vpc')?.awsId, owned('peering')?.awsId];
    return [
      dryRun('CreateVpcPeeringConnection', { VpcId, PeerVpcId: VpcId }),
      dryRun('AcceptVpcPeeringConnection', { VpcPeeringConnectionId }),
      dryRun('DeleteVpcPeeringConnection', { VpcPeeringConnectionId }),
    ];
  },

  read: (reading) => reading.once(sidesOfAccount),

  join: (found, scope) =>
    [...groupBy(found, ({ resource }) => resource.awsId).values()].map((sides) => joinSides(sides, scope)),

  async create(job, { desired }) {
    const { key = '', awsId } = desired.peer ?? {};
    const far = placeOfVpc(key);
    const command = new sdk.CreateVpcPeeringConnectionCommand({
      VpcId: job.idOf(desired.parent),
      PeerVpcId: awsId ?? job.idOf(key),
      PeerOwnerId: far.account,
      PeerRegion: far.region,
      TagSpecifications: tagsAtBirth(job, 'vpc-peering-connection', desired),
    });
    let made: sdk.VpcPeeringConnection | undefined;
    const id = await job.createOnce(
      desired,
      async (ec2) => (made = (await ec2.send(command)).VpcPeeringConnection)?.VpcPeeringConnectionId,
      async () => (await findMade(job, desired, listPeerings))?.VpcPeeringConnectionId,
    );
    // AWS answers a second request between two VPCs with the first.
    const isOurs = async (): Promise<boolean> =>
      isOwnedBy(job.options.registry, (await findPeering(job, desired, id))?.Tags);
    if (!isOwnedBy(job.options.registry, made?.Tags) && !(await job.look(job.aws.timing.settleMs, isOurs)))
      throw new ServiceError(
        `someone has asked for this peering already, as ${id}; accept that, and Cadastre uses it, or delete it`,
      );
    await complete(job, desired, id);
    return id;
  },

  async update(job, change, id) {
    await retagged(job, change, id);
    await complete(job, change.desired, id);
  },

  async delete(job, { existing }, id) {
    const command = new sdk.DeleteVpcPeeringConnectionCommand({ VpcPeeringConnectionId: id });
    await removeAndWait(
      job,
      existing,
      (ec2) => ec2.send(command),
      () => findPeering(job, existing, id),
      WRONG_STATE,
    );
  },

  // AWS allows 25 outstanding requests.
  mostPending: 20,

  takesDays: awaitsAcceptance,
};
