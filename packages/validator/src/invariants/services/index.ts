import { errorAt, sameData, type Finding } from '@cadastre/ground';
import {
  allowedBy,
  ANYONE,
  isOpen,
  principalOf,
  type Registry,
  type Service,
  type ServiceNetwork,
} from '@cadastre/registry';
import { checkPrincipals } from '../principals';
import type { Setting } from '../setting';
import { checkTagCount } from '../tags';
import { checkJoins } from './joins';
import { checkServiceQuotas } from './quotas';
import { checkLoadBalancers, checkTarget } from './targets';

const NAMES = {
  service: { longest: 40, forbidden: ['svc-'] },
  'service-network': { longest: 63, forbidden: ['sn-', 'servicenetwork-'] },
};

function* checkName(whole: Service | ServiceNetwork): Iterable<Finding> {
  const { name, kind } = whole;
  const { longest, forbidden } = NAMES[kind];
  const isWellFormed = /^[a-z0-9]+(-[a-z0-9]+)*$/.test(name) && name.length >= 3 && name.length <= longest;
  if (isWellFormed && !forbidden.some((start) => name.startsWith(start))) return;
  const message = `AWS takes no ${kind.replace('-', ' ')} named "${name}"; use 3 to ${longest} small letters, digits and single inner hyphens, and do not start with ${forbidden.join(' or ')}`;
  yield errorAt('service-name', whole, message);
}

/** To a pool a unit's name wins. Here that would let a whole unit in where one account was meant. */
function* checkUnambiguous(
  { accounts, network }: Registry,
  whole: Service | ServiceNetwork,
  key: string,
  names: readonly string[],
): Iterable<Finding> {
  for (const [i, name] of names.entries()) {
    const meanings = [
      accounts.has(name) && 'an account',
      Object.hasOwn(network.organization?.units ?? {}, name) && 'a unit',
      (name === ANYONE || name === 'organization') && 'a word of its own',
    ].filter(Boolean);
    const message = `${whole.id} names "${name}", which is both ${meanings.join(' and ')}; write the id of the one that you mean, or rename one`;
    if (meanings.length > 1) yield errorAt('ambiguous-principal', whole, message, key, i);
  }
}

/** AWS takes 10 KB, of which the statements themselves need this much, and each account or unit its id and some more. */
const POLICY_BYTES = { most: 10_240, fixed: 700, each: 23 };

function* checkPolicySize(registry: Registry, whole: Service | ServiceNetwork): Iterable<Finding> {
  const allowed = allowedBy(registry, whole);
  const bytes = allowed.reduce((sum, id) => sum + id.length + POLICY_BYTES.each, POLICY_BYTES.fixed);
  const message = `${whole.id} allows ${allowed.length} accounts and units, more than AWS's 10 KB for an auth policy hold; allow their units, or the organization`;
  if (bytes > POLICY_BYTES.most) yield errorAt('allow', whole, message, 'allow');
}

function* checkAllow(registry: Registry, whole: Service | ServiceNetwork): Iterable<Finding> {
  // What a network allows by default has been checked as its `share_with`.
  const isDefault = whole.kind === 'service-network' && sameData(whole.allow.slice(1), whole.shareWith);
  const written = whole.allow.slice(0, isDefault ? 1 : undefined);
  yield* checkUnambiguous(registry, whole, 'allow', written);
  yield* checkPolicySize(registry, whole);
  if (!isOpen(whole)) yield* checkPrincipals(registry, whole, written, 'allow');
  else if (whole.allow.length > 1) {
    const message = `${whole.id} allows ${ANYONE}, so the rest of the list limits nothing; write "allow: ${ANYONE}" alone, or take it off`;
    yield errorAt('allow', whole, message, 'allow');
  }
}

/** An account's id does not tell its organisation, so there it is RAM that refuses. */
function* checkShared(registry: Registry, network: ServiceNetwork): Iterable<Finding> {
  yield* checkPrincipals(registry, network, network.shareWith);
  yield* checkUnambiguous(registry, network, 'share_with', network.shareWith);
  const own = registry.network.organization?.id;
  for (const [i, name] of network.shareWith.entries()) {
    const { organization = own } = principalOf(registry, name) ?? {};
    const message = `${network.id} is shared with ${name}, but shares stay inside the organisation${own ? ` ${own}; remove it` : '; add an "organization" section that names it'}`;
    if (organization !== own) yield errorAt('external-share', network, message, 'share_with', i);
  }
}

export function* checkServices(registry: Registry, setting: Setting): Iterable<Finding> {
  for (const whole of [...registry.serviceNetworks, ...registry.services]) {
    yield* checkName(whole);
    if (whole.retired) continue;
    yield* checkAllow(registry, whole);
    yield* checkTagCount(whole, whole.tags);
    yield* whole.kind === 'service' ? checkTarget(registry, whole) : checkShared(registry, whole);
  }
  yield* checkLoadBalancers(registry);
  yield* checkJoins(registry, setting);
  yield* checkServiceQuotas(registry);
}
