import type { KindOf, Verdict, Wait } from '../kind';
import { CHANGEABLE, FIXED } from '../property';
import { isDeletion, type Change, type ChangeOf, type ResourceOf } from '../resource';
import type { Surroundings } from '../surroundings';
import { vpnAttachmentKey, vpnGatewayKey } from './wiring/keys';
import { IN_ITS_VPC, ofWiring, partOf, type Site } from './wiring/site';

/** The attachment of a gateway that is made elsewhere. The gateway itself is read too, without a parent. */
export interface VpnGatewayShape {
  props: { gateway: string; attached: boolean };
  /** The gateway itself only: the VPC that has it. `key` is there if that is one of the registry's. */
  holder?: { awsId: string; key?: string };
}

function desiredAttachment(site: Site): ResourceOf<'vpn-gateway'>[] {
  const gateway = site.wiring.vpnGateway;
  if (!gateway) return [];
  const props = { gateway, attached: true };
  return [{ ...partOf(site, 'vpn', vpnAttachmentKey(site.key, gateway)), kind: 'vpn-gateway', props }];
}

/** AWS would say so only once the gateway that the VPC has now was detached. */
function verdict({ action, desired }: ChangeOf<'vpn-gateway'>, around: Surroundings): Verdict | undefined {
  if (action === 'delete') return undefined;
  const { id, account, region, props } = desired;
  const gateway = around.live(vpnGatewayKey(props.gateway));
  if (gateway?.kind !== 'vpn-gateway')
    return {
      refusal: `account ${account} has no VPN gateway ${props.gateway} in ${region} for ${id}; correct vpn_gateway`,
    };
  const { holder } = gateway;
  if (holder && !around.isDeleted(vpnAttachmentKey(holder.key ?? '', props.gateway)))
    return {
      refusal: `${props.gateway} is attached to ${holder.awsId}, so ${id} cannot have it; detach it there, or correct vpn_gateway`,
    };
  const rival = around
    .inside(desired.parent)
    .find(({ kind, foreign }) => kind === 'vpn-gateway' && foreign !== undefined);
  return (
    rival && {
      refusal: `the VPC of ${id} has the VPN gateway ${rival.awsId}, and AWS allows only one; detach that, or write "vpn_gateway: ${rival.awsId}"`,
    }
  );
}

const gatewayOf = (change: Change): string | undefined =>
  change.kind === 'vpn-gateway' ? change.desired.props.gateway : undefined;

/** A VPC has one gateway, and a gateway one VPC. */
const DETACHED_FIRST: Wait = {
  strength: 'needs',
  earlier: (change) => (gatewayOf(change) && isDeletion(change) ? change.desired.account : undefined),
  later: (change) => (gatewayOf(change) && !isDeletion(change) ? change.desired.account : undefined),
  only: (later, earlier) => later.desired.parent === earlier.desired.parent || gatewayOf(later) === gatewayOf(earlier),
};

export const vpnGatewayKind: KindOf<'vpn-gateway'> = {
  ...IN_ITS_VPC,
  properties: { gateway: FIXED, attached: CHANGEABLE },
  desired: ofWiring(desiredAttachment),
  waits: [DETACHED_FIRST],
  summary: ({ props }, action) => [props.gateway, action === 'delete' ? 'is only detached' : undefined],
  untagged: true,
  // One that someone else has attached is theirs to detach.
  accepts: () => true,
  wiring: { counted: () => 'a VPN gateway', verdict },
};
