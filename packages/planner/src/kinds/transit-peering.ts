import { MONTHLY_PRICES, type Hub, type Registry, type Tags } from '@cadastre/registry';
import type { KindOf } from '../kind';
import { CHANGEABLE } from '../property';
import type { ResourceOf } from '../resource';
import { gatewayOf, hubLabels, IN_THE_HUB, partOfHub } from './links/hub';
import { transitPeeringKey } from './links/keys';

/** Between the gateways of two regions. The first in the alphabet asks for it. */
export interface TransitPeeringShape {
  props: { id?: string; accepted: boolean; tags: Tags };
  /** The other region. */
  far: string;
}

function desiredPeerings(registry: Registry, hub: Hub): ResourceOf<'transit-peering'>[] {
  const regions = [...hub.regions.keys()];
  return regions.flatMap((region, i) =>
    regions.slice(i + 1).map((far): ResourceOf<'transit-peering'> => {
      const goesWith = [gatewayOf(hub, far)];
      const part = partOfHub(hub, region, far, transitPeeringKey(hub.account.awsId, [region, far]), goesWith);
      const props = { ...hubLabels(registry, part.id, `${region}-${far}`), accepted: true };
      return { ...part, kind: 'transit-peering', far, goesWith, props };
    }),
  );
}

export const transitPeeringKind: KindOf<'transit-peering'> = {
  ...IN_THE_HUB,
  properties: { id: CHANGEABLE, accepted: { ...CHANGEABLE, stepwise: true }, tags: CHANGEABLE },
  desired: { ofHub: desiredPeerings },
  summary: () => [],
  inItsPlace: ({ awsId }, { id }) =>
    `${awsId} joins the gateways of ${id} already, and is not accepted; accept it, and Cadastre uses it, or delete it`,
  // AWS bills both sides, and allows two gateways only one.
  accepts: ({ props }) => props.accepted,
  wiring: { monthlyCost: 2 * MONTHLY_PRICES.attachment },
};
