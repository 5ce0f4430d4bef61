import type { Changing, Context, Owned, Tags } from '../context';
import type { Emulator, RamHandlers } from '../emulator';
import { checkNetworkSharing, ownLatticeArns } from '../lattice/sharing';
import { unitsOf } from '../membership';
import { requireKnownToRam, sharesWithinOrganization } from '../organizations';
import { subnetArn, transitGatewayArn } from '../sharing';
import { checkedTags } from '../tags';
import { arnOf, AwsError, partitionIn, tagSet } from '../wire';
import type { World } from './index';
import { checkSubnetSharing } from './subnet-share';
import { ownTransitGateways } from './transit-gateway';

export interface Share extends Owned {
  name: string;
  external: boolean;
  associations: (Changing & { type: 'PRINCIPAL' | 'RESOURCE'; entity: string })[];
}

export interface RamRequest {
  name?: string;
  resourceShareArn?: string;
  resourceShareArns?: string[];
  resourceArns?: string[];
  principals?: string[];
  allowExternalPrincipals?: boolean;
  tags?: { key: string; value: string }[];
  tagKeys?: string[];
  resourceOwner?: string;
  associationType?: string;
  nextToken?: string;
  maxResults?: number;
}

const shareArn = ({ id, account, region }: Share): string =>
  `arn:${partitionIn(region)}:ram:${region}:${account}:resource-share/${id}`;
const tagsIn = ({ tags = [] }: RamRequest): Tags => Object.fromEntries(tags.map(({ key, value }) => [key, value]));

function show(share: Share): object {
  return {
    resourceShareArn: shareArn(share),
    name: share.name,
    owningAccountId: share.account,
    allowExternalPrincipals: share.external,
    status: share.state,
    tags: tagSet(share.tags),
  };
}

function showAssociation(share: Share, { type, entity, state }: Share['associations'][number]): object {
  const statusMessage = state === 'FAILED' ? 'The principal is outside the organization' : undefined;
  return {
    resourceShareArn: shareArn(share),
    associatedEntity: entity,
    associationType: type,
    status: state,
    statusMessage,
  };
}

function activeShare(context: Context, { resourceShareArn }: RamRequest): Share {
  const share = context.world.shares.find(
    (candidate) => shareArn(candidate) === resourceShareArn && context.isHere(candidate),
  );
  if (!share) throw new AwsError('UnknownResourceException', 'The resource share does not exist');
  if (share.state !== 'ACTIVE')
    throw new AwsError('InvalidStateTransitionException', `The resource share is ${share.state}`);
  return share;
}

function checkedName(name = ''): string {
  if (!/^[A-Za-z0-9 .-]{1,255}$/.test(name))
    throw new AwsError('InvalidParameterException', `'${name}' is not a valid name`);
  return name;
}

function associate(context: Context, share: Share, { resourceArns = [], principals = [] }: RamRequest): object[] {
  const { world, organization } = context;
  const shareable = [
    ...world.pools.filter(context.isHere).map((pool) => arnOf('ipam-pool', pool)),
    ...world.subnets.filter(context.isHere).map(subnetArn),
    ...ownTransitGateways(context).map(transitGatewayArn),
    ...ownLatticeArns(context),
  ];
  if (resourceArns.some((arn) => !shareable.includes(arn)))
    throw new AwsError('UnknownResourceException', 'The resource is not in this account and Region');
  if (
    principals.some(
      (principal) => !/^(\d{12}|arn:aws[a-z-]*:organizations::\d{12}:(organization|ou)\/.+)$/.test(principal),
    )
  ) {
    throw new AwsError('InvalidParameterException', 'A principal is malformed');
  }
  for (const principal of principals.filter((name) => name.startsWith('arn:'))) requireKnownToRam(context, principal);
  if (principals.length > 0 && !share.external && !sharesWithinOrganization(context))
    throw new AwsError(
      'OperationNotPermittedException',
      'The resource can only be shared within your AWS Organization.',
    );
  checkSubnetSharing(context, share, resourceArns, principals);
  checkNetworkSharing(context, resourceArns);
  const added = [
    ...resourceArns.map((entity) => ({ entity, type: 'RESOURCE' as const })),
    ...principals.map((entity) => ({ entity, type: 'PRINCIPAL' as const })),
  ].map((item) => {
    const outside = organization && !share.external && /^\d/.test(item.entity) && !unitsOf(context, item.entity);
    return { ...item, ...context.begin('ASSOCIATING', outside ? 'FAILED' : 'ASSOCIATED') };
  });
  share.associations = [
    ...share.associations.filter(({ entity }) => !added.some((item) => item.entity === entity)),
    ...added,
  ];
  return added.map((item) => showAssociation(share, item));
}

/** For a resource that is deleted. */
export function leaveShares({ shares }: World, arn: string): void {
  for (const association of shares.flatMap(({ associations }) => associations))
    if (association.entity === arn) Object.assign(association, { state: 'DISASSOCIATED', next: undefined });
}

/** A page may be empty and still carry a token, so with short pages the first always is. */
function page({ faults }: Context, { nextToken, maxResults = 500 }: RamRequest, name: string, items: object[]): object {
  if (maxResults < 1 || maxResults > 500)
    throw new AwsError('InvalidParameterException', 'maxResults must be from 1 to 500');
  const start = Number(nextToken ?? 0);
  const end = faults.pageSize && !nextToken ? 0 : start + Math.min(maxResults, faults.pageSize ?? 500);
  return { [name]: items.slice(start, end), nextToken: end < items.length ? String(end) : undefined };
}

const handlers: RamHandlers = {
  CreateResourceShare(context, request) {
    const name = checkedName(request.name);
    const share: Share = {
      ...context.create('share', checkedTags(tagsIn(request)), { state: 'ACTIVE' }),
      name,
      external: request.allowExternalPrincipals ?? true,
      associations: [],
    };
    associate(context, share, request);
    context.world.shares.push(share);
    return { resourceShare: show(share) };
  },

  UpdateResourceShare(context, request) {
    const share = activeShare(context, request);
    return {
      resourceShare: show(
        Object.assign(share, {
          name: checkedName(request.name ?? share.name),
          external: request.allowExternalPrincipals ?? share.external,
        }),
      ),
    };
  },

  AssociateResourceShare: (context, request) => ({
    resourceShareAssociations: associate(context, activeShare(context, request), request),
  }),

  DisassociateResourceShare(context, request) {
    const share = activeShare(context, request);
    const leaving = share.associations.filter(
      ({ entity }) => request.principals?.includes(entity) || request.resourceArns?.includes(entity),
    );
    return {
      resourceShareAssociations: leaving.map((item) =>
        showAssociation(share, Object.assign(item, context.begin('DISASSOCIATING', 'DISASSOCIATED'))),
      ),
    };
  },

  /** A deleted share stays listed. */
  DeleteResourceShare(context, request) {
    const share = Object.assign(activeShare(context, request), context.begin('DELETING', 'DELETED'));
    for (const association of share.associations)
      Object.assign(association, { state: 'DISASSOCIATED', next: undefined });
    return { returnValue: true };
  },

  TagResource(context, request) {
    const share = activeShare(context, request);
    share.tags = checkedTags({ ...share.tags, ...tagsIn(request) });
    return {};
  },

  UntagResource(context, request) {
    for (const key of request.tagKeys ?? []) delete activeShare(context, request).tags[key];
    return {};
  },

  GetResourceShares(context, request) {
    if (!request.resourceOwner) throw new AwsError('InvalidParameterException', 'resourceOwner is required');
    const shares = context.observe(
      context.world.shares,
      (share) => request.resourceOwner === 'SELF' && context.isHere(share),
    );
    return page(
      context,
      request,
      'resourceShares',
      shares.filter((share) => request.resourceShareArns?.includes(shareArn(share)) ?? true).map(show),
    );
  },

  GetResourceShareAssociations(context, request) {
    if (!request.associationType) throw new AwsError('InvalidParameterException', 'associationType is required');
    const shares = context.world.shares.filter(
      (share) => context.isHere(share) && (request.resourceShareArns?.includes(shareArn(share)) ?? true),
    );
    const items = shares.flatMap((share) =>
      context
        .observe(share.associations, ({ type }) => type === request.associationType)
        .map((item) => showAssociation(share, item)),
    );
    return page(context, request, 'resourceShareAssociations', items);
  },
};

/** RAM tags its shares itself. */
export const shareEmulator: Emulator = { ram: handlers, taggable: () => [] };
