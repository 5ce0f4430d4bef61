import { UsageError, type Finding } from '@cadastre/ground';
import {
  eachClaim,
  editOf,
  moveOf,
  NAME_PATTERN,
  NAME_RULE,
  targetVpcId,
  type Claim,
  type Edit,
  type Registry,
} from '@cadastre/registry';
import { openRegistry, type Host } from '@cadastre/workspace';
import { propose } from './proposing';
import { findService, findSubject, refusal } from './subjects';

export interface Renamed {
  id: string;
  to: string;
  /** The ids of the entries and blocks that name the pool or one below it, or of what names the entry. */
  updated: string[];
  findings: Finding[];
}

function waiverEdits({ environments }: Registry, renamed: (id: string) => string): Edit[] {
  return [...environments.values()].flatMap((stage) => {
    if (stage.waivers.every(({ subject }) => renamed(subject) === subject)) return [];
    const waivers = stage.waivers.map(({ rule, subject, reason, expires }) => ({
      rule,
      subject: renamed(subject),
      reason,
      expires,
    }));
    return [editOf(stage, ['waivers'], waivers)];
  });
}

/** The peers, the egress and the services that name an entry. These edits come before its move. */
function linkEdits({ entries, network, services }: Registry, id: string, to: string): { user: string; edit: Edit }[] {
  const peers = entries.filter(({ wiring }) => wiring?.peers?.includes(id));
  const gateways = [...(network.transit?.regions.values() ?? [])].filter(({ egress }) => egress === id);
  return [
    ...peers.map((peer) => ({
      user: peer.id,
      edit: editOf(
        peer,
        ['peers'],
        peer.wiring?.peers?.map((other) => (other === id ? to : other)),
      ),
    })),
    ...services
      .filter((service) => targetVpcId(service) === id)
      .map((service) => ({ user: service.id, edit: editOf(service, ['target', 'vpc'], to.split('/').at(-1)) })),
    ...gateways.map((gateway) => ({ user: gateway.id, edit: editOf(gateway, ['egress'], to) })),
  ];
}

/** Gives a pool or an entry another name, wherever the registry names it. To AWS that is a retag. */
export async function rename(host: Host, id: string, wanted: string, dryRun?: boolean): Promise<Renamed> {
  const { files, registry } = openRegistry(host);
  const whole = findService(registry, id);
  if (whole) {
    const message = `AWS cannot rename a ${whole.kind.replace('-', ' ')}; add one under the new name, move its users over, and run "cadastre retire ${id}"`;
    throw refusal('fixed-value', whole, message);
  }
  const subject = findSubject(registry, id);
  if (subject.kind === 'block' || subject.kind === 'subnet')
    throw new UsageError(`${id} is a part of a VPC; rename its key in ${subject.at.source.file}`);
  const above = subject.id.slice(0, subject.id.lastIndexOf('/') + 1);
  const name = wanted.startsWith(above) ? wanted.slice(above.length) : wanted;
  if (name.includes('/'))
    throw new UsageError(`only the last part of ${subject.id} can change; give just the new name`);
  if (!NAME_PATTERN.test(name)) throw new UsageError(`"${name}" is not ${NAME_RULE}`);
  const to = above + name;
  const twin = subject.kind === 'pool' ? registry.pools.get(to) : registry.entries.find((entry) => entry.id === to);
  if (twin) throw refusal('duplicate-name', twin, `${to} is there already; choose another name`);

  const renamed = (path: string): string =>
    `${path}/`.startsWith(`${subject.id}/`) ? to + path.slice(subject.id.length) : path;
  const users: Claim[] = [];
  if (subject.kind === 'pool')
    eachClaim(registry.entries, (claim) => claim.pool && renamed(claim.pool) !== claim.pool && users.push(claim));
  const links = subject.kind === 'pool' ? [] : linkEdits(registry, subject.id, to);
  const edits = [
    ...links.map(({ edit }) => edit),
    moveOf(subject, [...subject.at.path.slice(0, -1), name]),
    ...users.map((claim) => editOf(claim, ['pool'], renamed(claim.pool ?? ''))),
    ...waiverEdits(registry, renamed),
  ];
  return {
    id: subject.id,
    to,
    updated: [...users.map((claim) => claim.id), ...links.map(({ user }) => user)],
    findings: await propose(host, files, edits, dryRun),
  };
}
