import { gatewayKey, transitPeeringKey, type ResourceOf } from '@cadastre/planner';
import type { Job } from '../apply/job';
import type { Driver, Found } from '../driver';
import { dryRun } from '../dry-run';
import { listAttachments } from '../read/links';
import type { Reading } from '../read/reading';
import * as sdk from '../sdk';
import {
  accepted,
  awaitsAcceptance,
  findAttachment,
  NOT_READY,
  removeAndWait,
  siteOf,
  taggedInHub,
  untilAttachment,
  untilGone,
} from './links/hub';
import { findMade, retagged, tagsAtBirth } from './wiring/parts';

type Peering = ResourceOf<'transit-peering'>;

/** Each is read in the first of its regions, whichever side has asked for it. */
async function read(reading: Reading): Promise<Found<'transit-peering'>[]> {
  const { account, region } = reading.place;
  const later = [...reading.scope.hub.values()].filter(({ place, gatewayId }) => gatewayId && place.region > region);
  return siteOf(reading).attachments.flatMap(({ TransitGatewayAttachmentId: id, ResourceId, Tags, State = '' }) => {
    const far = later.find(({ gatewayId }) => gatewayId === ResourceId);
    if (!far) return [];
    const { part, labels } = taggedInHub(reading, id, Tags, transitPeeringKey(account, [region, far.place.region]));
    const resource: Peering = {
      ...part,
      kind: 'transit-peering',
      needs: [...part.needs, far.key],
      far: far.place.region,
      props: { ...labels, accepted: !/^(initiating|pendingAcceptance)/.test(State) },
    };
    return [{ resource, state: State }];
  });
}

async function acceptFromAfar(job: Job, peering: Peering, id: string): Promise<void> {
  // The other side learns of it only after this one.
  await untilAttachment(job, peering, id, ['pendingAcceptance', 'pending', 'available']);
  await accepted(job, { account: peering.account, region: peering.far }, id);
  await untilAttachment(job, peering, id, ['available']);
}

export const transitPeeringDriver: Driver<'transit-peering'> = {
  actions: {
    read: ['ec2:DescribeTransitGatewayAttachments'],
    write: ['ec2:CreateTransitGatewayPeeringAttachment', 'ec2:AcceptTransitGatewayPeeringAttachment', 'ec2:CreateTags'],
    destroy: ['ec2:DeleteTransitGatewayPeeringAttachment', 'ec2:DeleteTags'],
  },

  dryRuns({ owned }) {
    const input = { TransitGatewayAttachmentId: owned('transit-peering')?.awsId };
    return [
      dryRun('AcceptTransitGatewayPeeringAttachment', input),
      dryRun('DeleteTransitGatewayPeeringAttachment', input),
    ];
  },

  read,

  async create(job, { desired }) {
    const command = new sdk.CreateTransitGatewayPeeringAttachmentCommand({
      TransitGatewayId: job.idOf(desired.parent),
      PeerTransitGatewayId: job.idOf(gatewayKey(desired.account, desired.far)),
      PeerAccountId: desired.account,
      PeerRegion: desired.far,
      TagSpecifications: tagsAtBirth(job, 'transit-gateway-attachment', desired),
    });
    const id = await job.createOnce(
      desired,
      async (ec2) => (await ec2.send(command)).TransitGatewayPeeringAttachment?.TransitGatewayAttachmentId,
      async () => (await findMade(job, desired, listAttachments))?.TransitGatewayAttachmentId,
      NOT_READY,
    );
    await acceptFromAfar(job, desired, id);
    return id;
  },

  async update(job, change, id) {
    await retagged(job, change, id);
    if (!change.existing.props.accepted) await acceptFromAfar(job, change.desired, id);
  },

  async delete(job, { existing }, id) {
    const command = new sdk.DeleteTransitGatewayPeeringAttachmentCommand({ TransitGatewayAttachmentId: id });
    await removeAndWait(
      job,
      existing,
      (ec2) => ec2.send(command),
      () => findAttachment(job, existing, id),
    );
    await untilGone(job, existing, () => findAttachment(job, { account: existing.account, region: existing.far }, id));
  },

  // AWS allows a gateway 10 pending peerings.
  mostPending: 8,

  takesDays: awaitsAcceptance,
};
