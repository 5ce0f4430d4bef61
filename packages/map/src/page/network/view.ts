import { isDefined, weakly } from '@cadastre/ground';
import { hubOf } from '@cadastre/registry';
import type { MapData } from '../../data';
import { groupByKey } from '../../network/groups';
import { latestOf, networkOf, type Network, type Place } from '../../network/model';
import { peeringsOf } from '../../network/peerings';
import { facts, h, heading } from '../dom';
import type { Route } from '../route';
import { search } from '../search';
import type { Tree } from '../tree';
import { changesSection } from './changes';
import { declaredSection } from './declared';
import { diagramSection } from './diagram';
import { matrixSection } from './matrix';
import { pairsSection } from './pairs';
import { asLanding, counted, figure, type Scene } from './parts';
import { pathSection } from './path';
import { servicesSection } from './services';

/** Worked out when the view is first opened, so that the other views never wait for it. */
const networkIn = weakly(({ registry, base }: MapData) => networkOf(registry, base));

/** The map's own search, and also by segment and among the VPCs that only the base has. */
function matcherOf(tree: Tree, query: string): (place: Place) => boolean {
  const found = new Set(search(tree, query).map(({ entry }) => entry));
  const words = query.toLowerCase().split(/\s+/);
  return (place) => {
    const text = `${place.id} ${latestOf(place)?.vpc?.segment ?? ''}`.toLowerCase();
    return found.has(place.entry) || words.every((word) => text.includes(word));
  };
}

function sceneOf(network: Network, tree: Tree, { q, env, region }: Route): Scene {
  const query = q?.trim();
  const matches = query ? matcherOf(tree, query) : () => true;
  const isPicked = (place: Place): boolean =>
    (!env || place.entry?.account.environment === env) && (!region || place.entry?.region === region) && matches(place);
  return { network, isPicked, isNarrowed: Boolean(query || env || region) };
}

function totals(network: Network): HTMLElement {
  const hub = hubOf(network.head.registry);
  const vpcs = [...network.head.relation.net.vpcs.values()];
  const attached = vpcs.filter(({ attachments }) => attachments.length > 0).length;
  return facts([
    ['Transit gateways', figure(hub?.regions.size ?? 0)],
    ['Segments', figure(hub?.transit.segments.size ?? 0)],
    ['VPCs on the hub', figure(attached)],
    ['VPCs outside it', figure(vpcs.length - attached)],
    ['Peerings', figure(peeringsOf(network).filter(({ presence }) => presence !== 'removed').length)],
  ]);
}

function narrowingNote({ network, isPicked }: Scene): HTMLElement {
  const count = [...network.places.values()].filter((place) => place.entry && isPicked(place)).length;
  const text =
    count > 0
      ? `The diagram and the rows of the matrix are narrowed to ${counted(count, 'VPC')}.`
      : 'No VPC matches. Try an address, or part of a name, team, account or segment.';
  return h('p', { class: 'note', role: 'status' }, text);
}

export function networkView(data: MapData, tree: Tree, route: Route): Node[] {
  const network = networkIn(data);
  const scene = sceneOf(network, tree, route);
  const [row, column] = [groupByKey(network, route.row), groupByKey(network, route.column)];
  const [pairs, path] = [row && column && pairsSection(scene, row, column), pathSection(network, route)];
  const landing = route.from ? path : pairs;
  if (landing) asLanding(landing);
  return [
    heading('Network'),
    totals(network),
    network.base && changesSection(network),
    scene.isNarrowed ? narrowingNote(scene) : undefined,
    diagramSection(scene),
    matrixSection(scene),
    pairs,
    path,
    servicesSection(network, route),
    declaredSection(scene),
  ].filter(isDefined);
}
