import type { Context } from '../context';
import { tagHolder, withCallersTags, type Joint } from '../guests';
import { findAssociation } from './associations';
import { denied, invalid, notFound } from './errors';
import { listenerArn, prefixIn } from './identifiers';
import { checkedTags, type LatticeHandlers, type LatticeRequest } from './request';
import { findOwn } from './rows';

function findListener({ world, call, isHere }: Context, arn: string): Joint {
  const listener = world.listeners.find((row) => row.region === call.region && listenerArn(row) === arn);
  if (!listener) throw notFound(arn);
  if (!isHere(listener)) throw denied(arn);
  return listener;
}

/** A share gives no right to tags, not even to read them. Each party to an association has its own. */
function findTaggable(context: Context, { resourceArn: arn = '' }: LatticeRequest): Joint {
  const { world } = context;
  switch (arn.startsWith('arn:') && prefixIn(arn)) {
    case 'sn':
      return findOwn(context, world.serviceNetworks, 'sn', arn);
    case 'svc':
      return findOwn(context, world.services, 'svc', arn);
    case 'tg':
      return findOwn(context, world.targetGroups, 'tg', arn);
    case 'listener':
      return findListener(context, arn);
    case 'snsa':
      return findAssociation(context, world.serviceAssociations, 'snsa', arn);
    case 'snva':
      return findAssociation(context, world.vpcAssociations, 'snva', arn);
    default:
      throw invalid(`'${arn}' is not the ARN of a resource of VPC Lattice`);
  }
}

export const latticeTagHandlers: LatticeHandlers = {
  TagResource(context, request) {
    const holder = tagHolder(context, findTaggable(context, request));
    holder.tags = checkedTags({ ...holder.tags, ...request.tags });
    return {};
  },

  UntagResource(context, request) {
    const holder = tagHolder(context, findTaggable(context, request));
    for (const key of request.tagKeys ?? []) delete holder.tags[key];
    return {};
  },

  ListTagsForResource: (context, request) => ({ tags: withCallersTags(context, findTaggable(context, request)).tags }),
};
