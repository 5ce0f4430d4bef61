import { listSome } from '@cadastre/ground';
import type { Table } from '@cadastre/registry';
import type { ActionOn, KindOf, Verdict } from '../kind';
import { CHANGEABLE } from '../property';
import type { ChangeOf, Resource, ResourceOf } from '../resource';
import type { Surroundings } from '../surroundings';
import type { InTable } from './route';
import type { RouteTable } from './route-table';
import { associationKey, endpointKey, propagationKey, routeKey, tableKey } from './wiring/keys';
import { IN_ITS_VPC, isPlannedSubnet, keyOfSubnet, ofWiring, partOf, type Site } from './wiring/site';

/** One of the registry's subnets on one of its tables. */
export interface AssociationShape extends InTable {
  props: { table: string };
  /** The subnet's key. */
  subnet: string;
}

type Association = ResourceOf<'association'>;

/** A subnet is moved onto a table only once that has all of its routes, and off it before any of them goes. */
function contentsOf(site: Site, { name, routes, propagates }: Table): string[] {
  const table = tableKey(site.key, name);
  // A peering's routes may belong to a later stage. A subnet that is taken over may be using their like already.
  const awaited = routes.filter(({ via }) => via.to !== 'peer' || site.vpc.wiring?.takeOverRoutes);
  return [
    ...awaited.map(({ destination }) => routeKey(table, destination)),
    ...(propagates ? [propagationKey(table, propagates)] : []),
    ...site.wiring.endpoints.map((service) => endpointKey(site.key, service)),
  ];
}

function associationsOf(site: Site, group: Table): Association[] {
  const table = tableKey(site.key, group.name);
  const contents = contentsOf(site, group);
  return group.subnets
    .filter((placed) => isPlannedSubnet(site, placed))
    .map((placed) => {
      const subnet = keyOfSubnet(site, placed);
      return {
        ...partOf(site, placed.name, associationKey(subnet), [subnet, table, ...contents]),
        kind: 'association',
        at: placed.at,
        table,
        subnet,
        goesWith: [subnet, table],
        props: { table: group.name },
      };
    });
}

/** The table that a subnet uses, among the live resources of its VPC: its own, or else the main one. */
export function tableUnder(inside: readonly Resource[], subnetId: string | undefined): RouteTable | undefined {
  const tables = inside.filter((resource) => resource.kind === 'route-table');
  const isOn = ({ associations = {} }: RouteTable): boolean => Object.hasOwn(associations, subnetId ?? '');
  return tables.find(isOn) ?? tables.find(({ isMain }) => isMain);
}

/** Nothing says what such a subnet needs, so it stays where it is. */
function ofForgottenSubnet({ id, table }: Association, around: Surroundings): Verdict {
  const refusal = `${id} is on a route table that is to go, and git does not mention that subnet; add it back, as retired if it is to be deleted`;
  return around.isDeleted(table) ? { refusal } : {};
}

/** A subnet that has no table of its own gets whatever the main one has, which may be an internet gateway. */
function fallingBack({ id, action, desired }: ChangeOf<'association'>, around: Surroundings): string | undefined {
  const main = action === 'delete' ? tableUnder(around.inside(desired.parent), undefined) : undefined;
  if (!main?.othersRoutes?.length) return undefined;
  return `${id} falls back on the main route table ${main.awsId}, and gets its routes (${listSome(main.othersRoutes)}); to keep it from them, give it "access: isolated"`;
}

/** `nat` never uses a gateway that stands, whose address others may have on a list. */
function aboutTheirNat(routes: readonly string[]): string {
  const gateway = routes.map((route) => / to (nat-\w+)$/.exec(route)?.[1]).find(Boolean);
  return gateway
    ? ` (nat builds a gateway with a new address, and ${gateway} stays billed until you delete it; to go on using that one, name it under routes)`
    : '';
}

/** Others' routes would no longer apply to a subnet that is moved. */
function verdict(change: ChangeOf<'association'>, around: Surroundings): Verdict | undefined {
  const { id, desired } = change;
  const subnet = around.live(desired.subnet);
  if (subnet?.kind !== 'subnet' || around.isDeleted(desired.subnet)) return undefined;
  if (!around.desired(desired.subnet)) return ofForgottenSubnet(desired, around);
  const table = tableUnder(around.inside(desired.parent), subnet.awsId);
  const gained = fallingBack(change, around);
  if (!table?.othersRoutes?.length || (table.isMain && subnet.awaitsTable)) return { warning: gained, instead: change };

  const vpc = around.desired(desired.parent);
  const which = table.isMain ? `the main route table ${table.awsId}` : table.awsId;
  const fact = `${id} is on ${which}, which has others' routes (${listSome(table.othersRoutes)})`;
  const needs = `ask for what it still needs with routes, nat or endpoints${aboutTheirNat(table.othersRoutes)}`;
  const alike = `${table.awsId} ${gained !== undefined}`;
  if (vpc?.kind === 'vpc' && vpc.takesOverRoutes) {
    const lost = `${fact}, and is moved off it as take_over_routes allows; ${needs}`;
    return { warning: [lost, gained].filter(Boolean).join('. '), instead: change, alike };
  }
  const own = change.action === 'create' ? around.live(desired.table)?.awsId : undefined;
  const otherwise = `${own ? `put it on ${own} by hand, or ` : ''}undo the change of its access`;
  return {
    refusal: `${fact}, so nothing in its VPC is touched; ${otherwise}; or, to move it all the same, give ${vpc?.id} "take_over_routes: true" and ${needs}`,
    alike,
  };
}

function footnote({ action, desired }: ChangeOf<'association'>, actionOn: ActionOn): string | undefined {
  const isLeftOnMain = action === 'delete' && actionOn(desired.subnet) !== 'delete';
  return isLeftOnMain
    ? "A subnet without `access` falls back on its VPC's main route table, and gets whatever routes others have put there."
    : undefined;
}

export const associationKind: KindOf<'association'> = {
  ...IN_ITS_VPC,
  properties: { table: CHANGEABLE },
  desired: ofWiring((site) => site.wiring.tables.flatMap((table) => associationsOf(site, table))),
  summary: ({ props }, action) => (action === 'update' ? [] : [`with ${props.table}`]),
  untagged: true,
  footnote,
  wiring: { verdict },
};
