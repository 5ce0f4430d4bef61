import type { KindOf } from '../kind';
import { FIXED } from '../property';
import type { ResourceOf } from '../resource';
import type { InTable } from './route';
import { propagationKey, tableKey, vpnAttachmentKey } from './wiring/keys';
import { IN_ITS_VPC, ofWiring, partOf, type Site } from './wiring/site';

/** A VPN gateway's leave to put the routes that it learns into a table. */
export interface PropagationShape extends InTable {
  props: { gateway: string };
}

function desiredPropagations(site: Site): ResourceOf<'propagation'>[] {
  return site.wiring.tables.flatMap(({ name, propagates: gateway }) => {
    if (!gateway) return [];
    const table = tableKey(site.key, name);
    const goesWith = [table, vpnAttachmentKey(site.key, gateway)];
    const part = partOf(site, `${name}/${gateway}`, propagationKey(table, gateway), goesWith);
    return [{ ...part, kind: 'propagation', table, goesWith, props: { gateway } }];
  });
}

export const propagationKind: KindOf<'propagation'> = {
  ...IN_ITS_VPC,
  properties: { gateway: FIXED },
  desired: ofWiring(desiredPropagations),
  summary: () => [],
  unregistered: ({ props }) => `Cadastre leaves it alone; turn it off, or give its VPC "vpn_gateway: ${props.gateway}"`,
  untagged: true,
  label: ({ props, tableId }) => `the propagation from ${props.gateway} to ${tableId}`,
  accepts: () => true,
  wiring: {},
};
