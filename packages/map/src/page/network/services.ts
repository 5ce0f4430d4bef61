// Services need no route, so neither the diagram nor the matrix has them.
import { listSome } from '@cadastre/ground';
import {
  callersOf,
  isOpen,
  isStanding,
  networksOf,
  serviceIdentity,
  vpcsIn,
  type Registry,
  type Service,
  type ServiceNetwork,
} from '@cadastre/registry';
import { presenceOf, type Network, type Presence } from '../../network/model';
import { h, section, table } from '../dom';
import type { Route } from '../route';
import { changeBadge } from './parts';

type Whole = Service | ServiceNetwork;

/** As the head has it, unless it is removed. */
interface Shown<T extends Whole> {
  whole: T;
  registry: Registry;
  presence?: Presence;
}

function shownAmong<T extends Whole>(network: Network, pick: (registry: Registry) => readonly T[]): Shown<T>[] {
  const byKey = (registry: Registry | undefined): Map<string, Shown<T>> =>
    new Map(
      registry &&
        pick(registry)
          .filter(isStanding)
          .map((whole) => [serviceIdentity(whole), { whole, registry }]),
    );
  const [now, was] = [byKey(network.head.registry), byKey(network.base?.registry)];
  return [...new Map([...was, ...now])].map(([key, shown]) => ({
    ...shown,
    presence: presenceOf(network, now.has(key), was.has(key)),
  }));
}

function matches({ id, region, account }: Whole, route: Route): boolean {
  const text = `${id} ${account.owner}`.toLowerCase();
  const words = (route.q ?? '').toLowerCase().split(/\s+/);
  const isPlaced = (route.env ?? account.environment) === account.environment && (route.region ?? region) === region;
  return isPlaced && words.every((word) => text.includes(word));
}

const nameCell = ({ whole, presence }: Shown<Whole>): (string | HTMLElement | undefined)[] => [
  `${whole.id} `,
  changeBadge(presence),
];

function allowCell({ whole }: Shown<Whole>): string | HTMLElement {
  return isOpen(whole) ? h('b', {}, 'anyone, without credentials') : whole.allow.join(', ') || 'no one';
}

const idsOf = (all: readonly { id: string }[]): string =>
  listSome(
    all.map(({ id }) => id),
    20,
  ) || 'none';

export function servicesSection(network: Network, route: Route): HTMLElement | undefined {
  const isPicked = ({ whole }: Shown<Whole>): boolean => matches(whole, route);
  const services = shownAmong(network, (registry) => registry.services).filter(isPicked);
  const networks = shownAmong(network, (registry) => registry.serviceNetworks).filter(isPicked);
  if (services.length + networks.length === 0) return undefined;
  return section(
    'Services',
    h('p', { class: 'note' }, 'A call needs no route. Both the service and its network have to allow the caller.'),
    services.length > 0 &&
      table(['Service', 'Listens on', 'Allows', 'Networks', 'May be called from'], services, (shown) => {
        const { whole, registry } = shown;
        const callers = callersOf(registry, whole).map(({ vpc }) => vpc);
        return [
          nameCell(shown),
          `${whole.protocol}:${whole.port}`,
          allowCell(shown),
          idsOf(networksOf(registry, whole)),
          idsOf(callers),
        ];
      }),
    networks.length > 0 &&
      table(['Service network', 'Shared with', 'Allows', 'VPCs'], networks, (shown) => [
        nameCell(shown),
        shown.whole.shareWith.join(', ') || 'no one',
        allowCell(shown),
        idsOf(vpcsIn(shown.registry, shown.whole)),
      ]),
  );
}
