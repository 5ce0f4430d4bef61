import { errorAt, once, warningAt, type Finding } from '@cadastre/ground';
import {
  accountKey,
  accountsReached,
  identityOf,
  networkOf,
  networksOf,
  principalOf,
  serviceIdentity,
  type Entry,
  type Merged,
  type Registry,
  type Service,
  type ServiceNetwork,
} from '@cadastre/registry';
import { changedAccounts } from './accounts';
import { checkRetiredDate, removalObstacle, type ChangeContext } from './removal';

type Whole = Service | ServiceNetwork;

function wholesIn({ services, serviceNetworks }: Registry): Map<string, Whole> {
  return new Map([...serviceNetworks, ...services].map((whole) => [serviceIdentity(whole), whole]));
}

function removalFinding(was: Whole, obstacle: string, arrivals: readonly Whole[]): Finding {
  const successor = arrivals.find(({ kind, at }) => kind === was.kind && at.source.file === was.at.source.file);
  if (!successor || was.retired) return errorAt('removal', was, `${was.id} is removed, but ${obstacle}`);
  const message = `${was.id} is removed where ${successor.name} is added, but AWS cannot rename a ${was.kind.replace('-', ' ')}; keep it beside the new one, and run "cadastre retire ${was.id}" once nothing uses it`;
  return errorAt('removal', successor, message);
}

/** A network in an account that has no id yet is built only later, and the old one would be left at once. */
function* checkMove(
  member: Entry | Service,
  was: readonly ServiceNetwork[],
  is: readonly ServiceNetwork[],
): Iterable<Finding> {
  const kept = new Set(is.map(serviceIdentity));
  const left = was.find((network) => !network.account.isAwaited && !kept.has(serviceIdentity(network)));
  const awaited = is.find(({ account }) => account.isAwaited);
  if (!left || !awaited || member.account.isAwaited) return;
  const message = `${member.id} would leave ${left.id} at once, and join ${awaited.id} only when ${awaited.account.id} has its id; move it after that`;
  yield errorAt('service-network', member, message, member.kind === 'service' ? 'networks' : 'service_network');
}

function* checkMoves(head: Registry, base: Registry, before: ReadonlyMap<string, Whole>): Iterable<Finding> {
  if (!head.serviceNetworks.some(({ account }) => account.isAwaited)) return;
  for (const service of head.services) {
    const was = before.get(serviceIdentity(service));
    if (was?.kind === 'service') yield* checkMove(service, networksOf(base, was), networksOf(head, service));
  }
  const had = new Map(base.entries.map((vpc) => [identityOf(vpc, vpc), networkOf(base, vpc)]));
  for (const vpc of head.entries) {
    const [was, is] = [had.get(identityOf(vpc, vpc)), networkOf(head, vpc)];
    if (was && is) yield* checkMove(vpc, [was], [is]);
  }
}

/** Nothing else would catch a mistyped id, which lets a stranger call. It is said once, when the id is added. */
function* checkStrangers(head: Registry, was: Whole | undefined, is: Whole): Iterable<Finding> {
  const added = is.allow.filter((name) => !was?.allow.includes(name));
  for (const name of added) {
    const principal = principalOf(head, name);
    const isKnown = principal?.kind !== 'account' || accountsReached(head, [name]).length > 0;
    const message = `${is.id} allows the account ${name}, which has no folder here and may be outside the organisation; check the id`;
    if (!isKnown) yield warningAt('allow', is, message, 'allow');
  }
}

/** Others depend on a service or a service network by its name, so it is retired first, like a VPC. */
export function* checkServiceChanges(head: Registry, merged: Merged, context: ChangeContext): Iterable<Finding> {
  const { base, isUnbuilt } = merged;
  const [before, after] = [wholesIn(base), wholesIn(head)];
  const arrivals = [...after].flatMap(([identity, whole]) => (before.has(identity) ? [] : [whole]));
  for (const [identity, whole] of after) {
    yield* checkRetiredDate(whole, before.get(identity)?.retired, context.today);
    yield* checkStrangers(head, before.get(identity), whole);
  }
  for (const whole of arrivals.filter(({ account, retired }) => account.closed && !retired))
    yield errorAt(
      'closed-account',
      whole,
      `${whole.id} would never be built, since ${whole.account.id} is closed; use another account`,
    );
  const changed = once(() => changedAccounts(head, base));
  for (const [identity, was] of before) {
    const { account, at } = was;
    if (after.has(identity) || isUnbuilt(identity) || (account.isAwaited && isUnbuilt(accountKey(account.email ?? ''))))
      continue;
    const isHidden = head.damaged.has(at.source.file) || head.damaged.has(account.at.source.file);
    if (isHidden || changed().has(account.id)) continue;
    const obstacle = removalObstacle(base, was, identity, context);
    if (obstacle) yield removalFinding(was, obstacle, arrivals);
  }
  yield* checkMoves(head, base, before);
}
