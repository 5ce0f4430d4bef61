// What the kinds of services and service networks have in common.
import { weakly } from '@cadastre/ground';
import {
  accountsReached,
  allowedBy,
  principalsFor,
  serviceIdentity,
  type Registry,
  type Service,
  type ServiceNetwork,
  type Tags,
} from '@cadastre/registry';
import type { KindOf, Wait } from '../../kind';
import { CHANGEABLE, type Property } from '../../property';
import type { Action, Change, ChangeOf, Common } from '../../resource';
import { IN_ITS_VPC } from '../wiring/site';
import { latticeShareKey } from './keys';
import type { ShareShape } from '../share';

/** In place of whom a policy in AWS allows. */
export const AUTH_OFF: string = 'anyone, as authentication is off';
export const BY_HAND: string = 'a policy written by hand';

/** Whom the registry shares one with. */
export interface Audience {
  /** As RAM is given them. */
  principals: readonly string[];
  /** The ids of the registry's accounts that those reach, and of all that it has a role in. */
  reached: readonly string[];
  readable: ReadonlySet<string>;
}

/** A service or a service network. Its auth type is always AWS_IAM, so that its policy decides. */
export interface WholeShape {
  /** `unshared` are others' associations from accounts that it is not shared with any more. AWS would leave them. */
  props: { id?: string; allow: string[]; unshared: string[]; tags: Tags };
  /** Desired only. */
  audience?: Audience;
}

export const WHOLE_PROPERTIES: Record<keyof WholeShape['props'], Property> = {
  id: CHANGEABLE,
  allow: { ...CHANGEABLE, stepwise: true },
  unshared: CHANGEABLE,
  tags: CHANGEABLE,
};

const readableIn = weakly(
  ({ accounts }: Registry) => new Set([...accounts.values()].filter(({ closed }) => !closed).map(({ awsId }) => awsId)),
);

function placed({ id, at, account, region }: Service | ServiceNetwork): Omit<Common, 'key' | 'needs'> {
  return { id, at, environment: account.environment, account: account.awsId, region };
}

/** `sharedWith` has names as under `share_with`. */
export function desiredWhole(
  registry: Registry,
  whole: Service | ServiceNetwork,
  sharedWith: readonly string[],
): Common & WholeShape {
  const names = whole.retired ? [] : sharedWith;
  return {
    ...placed(whole),
    key: serviceIdentity(whole),
    needs: [],
    intent: whole.retired ? 'retired' : undefined,
    audience: {
      principals: principalsFor(registry, names, whole.account.awsId),
      reached: accountsReached(registry, names).map(({ awsId }) => awsId),
      readable: readableIn(registry),
    },
    props: { id: whole.id, allow: allowedBy(registry, whole), unshared: [], tags: whole.tags },
  };
}

export function wholeSummary({ props }: WholeShape, action: Action): string[] {
  if (action === 'delete') return props.unshared.length > 0 ? [`with ${props.unshared.join(', ')}`] : [];
  return action === 'create' ? [`allows ${props.allow.join(', ') || 'no one'}`] : [];
}

export function nameTaken({ awsId }: Common, { id }: Common): string {
  return `${awsId} has the name of ${id}, and is not this registry's; delete it in AWS, or choose another name`;
}

/** A tag holds no longer an id. */
const LONGEST_ID = 256;

export function idOfPart(whole: { id: string }, name: string): string {
  return `${whole.id}/${name}`.slice(0, LONGEST_ID);
}

/** What every part has. `name` follows the whole's id in its own. */
export function partOfWhole(
  whole: Service | ServiceNetwork,
  name: string,
  key: string,
  needs: readonly string[] = [],
): Common {
  const parent = serviceIdentity(whole);
  return { ...placed(whole), id: idOfPart(whole, name), key, parent, needs: [parent, ...needs] };
}

export function desiredShare(
  registry: Registry,
  whole: Service | ServiceNetwork,
  names: readonly string[],
): (Common & ShareShape)[] {
  const principals = principalsFor(registry, names, whole.account.awsId);
  if (whole.retired || principals.length === 0) return [];
  const part = partOfWhole(whole, 'share', latticeShareKey(serviceIdentity(whole)));
  return [{ ...part, props: { id: part.id, principals, external: false, attached: true } }];
}

export function unsharingNote({
  action,
  existing,
  desired,
}: ChangeOf<'service-share'> | ChangeOf<'service-network-share'>): string | undefined {
  const isNarrowed =
    action === 'delete' || existing?.props.principals.some((one) => !desired.props.principals.includes(one));
  return isNarrowed
    ? 'Taking a share away also removes the associations of VPCs and services that it allowed, those made by hand included.'
    : undefined;
}

/** What a service and a service network have alike as kinds. */
export const A_WHOLE: Pick<KindOf<'service'>, 'lives' | 'waits'> & {
  vpcKey(resource: Common): string;
  quota(): undefined;
  unregistered(): undefined;
} = { lives: 'account', vpcKey: ({ key }) => key, quota: () => undefined, waits: [], unregistered: () => undefined };

/** Their parts come and go as those of a VPC do. */
export const A_PART: typeof IN_ITS_VPC = IN_ITS_VPC;

type Grouping = (change: Change) => string | undefined;

/** One that is created stands before one of its group goes. */
export function newBeforeOld(groupOf: Grouping): Wait {
  return {
    strength: 'bridges',
    earlier: (change) => (change.action === 'create' ? groupOf(change) : undefined),
    later: (change) => (change.action === 'delete' ? groupOf(change) : undefined),
  };
}

/** AWS has room for only one in a group. Beside `newBeforeOld`, this marks the deletion as one that stops traffic. */
export function oldBeforeNew(groupOf: Grouping): Wait {
  const { earlier, later } = newBeforeOld(groupOf);
  return { strength: 'needs', earlier: later, later: earlier };
}

/** Or a member that is leaving would meet the callers that a policy has only just come to allow. */
export const LEAVERS_BEFORE_POLICIES: Wait = {
  strength: 'prefers',
  earlier: ({ kind, action, desired }) =>
    action === 'delete' && (kind === 'service-association' || kind === 'vpc-association') ? desired.needs : undefined,
  later: ({ kind, action, desired }) =>
    action === 'update' && (kind === 'service' || kind === 'service-network') ? desired.key : undefined,
};
