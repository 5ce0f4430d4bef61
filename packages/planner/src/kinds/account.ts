import { warningAt, type Finding } from '@cadastre/ground';
import {
  accountKey,
  accountsById,
  homeRegionOf,
  NETWORK_STAGE,
  pinKey,
  ROOT_UNIT,
  unitIdOf,
  type Account,
  type Registry,
} from '@cadastre/registry';
import type { KindOf } from '../kind';
import { CHANGEABLE, DESCRIPTIVE } from '../property';
import { subjectOf, type ChangeOf, type Resource, type ResourceOf } from '../resource';

export interface AccountShape {
  /** `unit` is an id. It is not `ready` while AWS is creating it. */
  props: { name: string; email: string; account_id?: string; unit?: string; ready: boolean };
  /** Desired only. */
  unitName?: string;
  /** Existing only: as AWS names it, where the account is suspended or closed. */
  unusable?: string;
}

type Member = ResourceOf<'account'>;

/** AWS takes no longer a name. */
const LONGEST_NAME = 50;

function desiredAccount(registry: Registry, account: Account): Member[] {
  const { organization } = registry.network;
  const { id, at, email, awsId, isAwaited, closed, units } = account;
  if (!email || !organization || closed) return [];
  return [
    {
      kind: 'account',
      key: accountKey(email),
      id,
      at,
      environment: NETWORK_STAGE,
      account: organization.managementAccount,
      region: homeRegionOf(registry),
      needs: [],
      // Once it has an id, nothing may create it again.
      intent: isAwaited ? undefined : 'optional',
      unitName: units[0],
      props: {
        name: id.slice(0, LONGEST_NAME),
        email,
        account_id: isAwaited ? undefined : awsId,
        unit: unitIdOf(registry, account),
        ready: true,
      },
    },
  ];
}

const hasPinnedId = (existing: Member, { props }: Member): boolean => props.account_id === existing.props.account_id;

function inItsPlace({ awsId }: Member, { id, props }: Member): string {
  const fact = `account ${awsId} has the address ${props.email}`;
  return props.account_id
    ? `${fact}, but ${id} is ${props.account_id}; correct its id or its email`
    : `${fact}, and this registry did not create it; to use it as it is, add 'id: "${awsId}"', or else give ${id} another email`;
}

function inadequate(existing: Member, desired: Member): string | undefined {
  const [{ awsId, unusable }, { id, props }] = [existing, desired];
  if (props.account_id && !hasPinnedId(existing, desired) && existing.foreign === undefined)
    return `${id} was created as ${awsId}, not ${props.account_id}; correct its id`;
  if (!unusable || props.account_id) return undefined;
  return `${id} was created as ${awsId}, which is ${unusable} now, and AWS never gives its address to another; add 'id: "${awsId}"' and "closed: true", and ask for a new account in another folder`;
}

function missing(desired: Member): Finding[] {
  const { account_id: awsId, email } = desired.props;
  const message = `the organisation has no account ${awsId}, and none with the address ${email}; correct the id, or set "closed: true" if it is gone`;
  return [warningAt('vanished', subjectOf(desired), message, 'id')];
}

function footnote({ action, existing }: ChangeOf<'account'>): string | undefined {
  if (action === 'create')
    return 'Creating an account cannot be undone, and Cadastre never closes one. Whatever names it waits until its id is pinned, for which the rollout opens a pull request.';
  return existing?.props.ready
    ? 'An account is moved only if this registry created it. The policies and StackSets of its new unit apply to it at once.'
    : undefined;
}

export const accountKind: KindOf<'account'> = {
  properties: {
    name: DESCRIPTIVE,
    email: DESCRIPTIVE,
    account_id: DESCRIPTIVE,
    unit: { ...CHANGEABLE, stepwise: true },
    ready: { ...CHANGEABLE, stepwise: true },
  },
  desired: { ofAccount: desiredAccount },
  lives: 'organization',
  vpcKey: () => undefined,
  quota: () => undefined,
  waits: [],
  summary: ({ props, unitName }) => [props.email, `in ${unitName ?? 'the root'}`],
  // `accountDifferences` has the whole organisation to go by.
  unregistered: () => undefined,
  accepts: hasPinnedId,
  inItsPlace,
  inadequate,
  missing,
  unbuiltPart: (existing, desired) => {
    const { email, account_id: pinned } = desired.props;
    return pinned && !hasPinnedId(existing, desired) ? pinKey(email, pinned) : undefined;
  },
  footnote,
};

function unitInWords({ network }: Registry, id: string): string {
  if (id === ROOT_UNIT) return 'the root';
  return Object.entries(network.organization?.units ?? {}).find(([, other]) => other === id)?.[0] ?? id;
}

function differenceOf(
  registry: Registry,
  account: Account,
  { awsId, unusable, foreign, props }: Member,
): Finding | undefined {
  const named = `${account.id} (${awsId})`;
  if (unusable) {
    const message = `${named} is ${unusable} in AWS; set "closed: true", or "paused: true" until it is restored`;
    return account.closed || account.paused ? undefined : warningAt('suspended', account, message);
  }
  const wanted = unitIdOf(registry, account);
  const isMoved = foreign === undefined && account.email !== undefined;
  // A file that names no unit makes no claim.
  if (isMoved || account.closed || account.units.length === 0 || !props.unit || props.unit === wanted) return undefined;
  const message = `${named} is in ${unitInWords(registry, props.unit)}, not ${unitInWords(registry, wanted)}, and Cadastre moves only accounts that it created and that have their "email"; move it in AWS, or correct "unit"`;
  return warningAt('unit', account, message, 'unit');
}

function unregistered({ network }: Registry, { awsId, unusable, props }: Member): Finding | undefined {
  if (awsId === network.organization?.managementAccount) return undefined;
  const subject = { id: awsId ?? '', at: network.at };
  const named = `account ${awsId} (${props.name})`;
  if (unusable)
    return warningAt(
      'suspended',
      subject,
      `${named} is ${unusable} in AWS, and not in the registry; record it with "closed: true", or wait until AWS removes it`,
      'organization',
    );
  return warningAt(
    'unregistered',
    subject,
    `${named} is in the organisation, but not in the registry; add it, as "cadastre import --live --organization" does`,
    'organization',
  );
}

/** What drift says of the organisation's accounts, beyond the changes that apply would make. */
export function accountDifferences(registry: Registry, live: readonly Resource[]): Finding[] {
  const byId = accountsById(registry);
  const awaited = new Map(registry.awaited?.map((account) => [accountKey(account.awsId), account]));
  return live.flatMap((member) => {
    if (member.kind !== 'account' || !member.props.account_id) return [];
    const [account, asker] = [byId.get(member.props.account_id), awaited.get(member.key)];
    if (account) return differenceOf(registry, account, member) ?? [];
    if (!asker) return unregistered(registry, member) ?? [];
    const message = `${asker.id} has been created as ${member.awsId}, but its id is not pinned; merge the rollout's pull request, or run "cadastre pin"`;
    return member.foreign === undefined ? warningAt('unpinned', asker, message) : [];
  });
}
