import { listSome, sameData } from '@cadastre/ground';
import { mdCode, mdTable } from '@cadastre/planner';
import {
  accountsById,
  allowedBy,
  callersOf,
  isOpen,
  isStanding,
  networksOf,
  principalOf,
  serviceIdentity,
  type Registry,
  type Service,
  type ServiceNetwork,
} from '@cadastre/registry';
import type { Review } from '@cadastre/review';
import { someOf, type Section } from './sections';

type Whole = Service | ServiceNetwork;

function allowedInWords(registry: Registry, whole: Whole): string {
  if (isOpen(whole)) return '**anyone**, without credentials';
  const inWords = (name: string): string => {
    const { kind, awsId = name } = principalOf(registry, name) ?? {};
    if (kind === 'organization') return 'the whole organisation';
    return kind === 'unit' ? `the unit ${mdCode(name)}` : mdCode(accountsById(registry).get(awsId)?.id ?? name);
  };
  return listSome([...new Set(whole.allow.map(inWords))], 20) || 'no one';
}

/** All that decides whose calls get through. */
function accessTo(registry: Registry, whole: Whole): unknown {
  const networks = whole.kind === 'service' ? networksOf(registry, whole) : [];
  return [whole, ...networks].map((guard) => [serviceIdentity(guard), allowedBy(registry, guard)]);
}

function rowOf(registry: Registry, service: Service): string[] {
  const through = networksOf(registry, service).map(
    (network) => `${mdCode(network.id)}, which allows ${allowedInWords(registry, network)}`,
  );
  const vpcs = listSome(callersOf(registry, service).map(({ vpc }) => mdCode(vpc.id)));
  return [
    mdCode(service.id),
    allowedInWords(registry, service),
    through.join('; ') || 'no network',
    vpcs || 'no VPC yet',
  ];
}

/** Who may call each service whose policy, or whose networks', the change sets. */
export function servicesSection({ registry, merged }: Review): Section {
  if (!merged || registry.damaged.size > 0) return () => '';
  const standing = ({ services, serviceNetworks }: Registry): Whole[] =>
    [...services, ...serviceNetworks].filter(isStanding);
  const before = new Map(standing(merged.base).map((whole) => [serviceIdentity(whole), accessTo(merged.base, whole)]));
  const changed = standing(registry).filter(
    (whole) => !sameData(before.get(serviceIdentity(whole)), accessTo(registry, whole)),
  );
  const rows = changed.flatMap((whole) => (whole.kind === 'service' ? [rowOf(registry, whole)] : []));
  const open = listSome(changed.filter(isOpen).map(({ id }) => mdCode(id)));
  const warning = open && `> [!WARNING]\n> **This allows anyone.** ${open} will ask no caller for credentials.`;
  const table = (shown: readonly string[][]): string =>
    `${mdTable(['Service', 'Allows', 'Through', 'From'], shown)}\n\nA caller has to be allowed by both the service and the network.`;
  return (most) => {
    const parts = [warning, someOf(rows, most, table)].filter(Boolean);
    return parts.length > 0 ? `### Who may call what\n${parts.join('\n\n')}` : '';
  };
}
