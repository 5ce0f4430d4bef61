import { createHash } from 'node:crypto';
import { listSome } from '@cadastre/ground';
import {
  identityOf,
  serviceIdentity,
  targetsOf,
  type Registry,
  type Service,
  type Tags,
  type Targets,
} from '@cadastre/registry';
import type { KindOf, Wait } from '../kind';
import { CHANGEABLE, DESCRIPTIVE } from '../property';
import type { ResourceOf } from '../resource';
import { TARGET_GROUP_PREFIX, targetGroupKey } from './services/keys';
import { A_PART, nameTaken, partOfWhole } from './services/shared';

export interface TargetGroupShape {
  props: { id?: string; name: string; targets: string[]; tags: Tags };
  /** Desired only, as are the next. */
  type?: Targets['type'];
  /** `awsId` is there for a VPC that is only on record. */
  inVpc?: { key: string; awsId?: string; port: number; protocol: string };
  /** Existing only: the id of its VPC, if the account no longer has that. */
  lostVpc?: string;
}

/**
 * It ends in a digest of all that AWS cannot change in a group, or only with a gap: a group has one function or load
 * balancer. So a change to any of that builds a second group, to which the listener then turns.
 */
function nameOf(service: Service, { type, ids: [first = ''], inVpc }: Targets): string {
  const family = first.includes(':') ? 'ipv6' : 'ipv4';
  const fixed = [type, type === 'ips' ? family : first, inVpc?.vpc.cidr?.text, inVpc?.protocol, inVpc?.port];
  return `${TARGET_GROUP_PREFIX}${service.name}-${createHash('sha256').update(fixed.join(' ')).digest('hex').slice(0, 8)}`;
}

export function desiredGroup(registry: Registry, service: Service): ResourceOf<'target-group'> | undefined {
  const targets = service.retired ? undefined : targetsOf(registry, service);
  if (!targets) return undefined;
  const name = nameOf(service, targets);
  const { vpc, port = 0, protocol = '' } = targets.inVpc ?? {};
  const inVpc = vpc && { key: identityOf(vpc, vpc), awsId: vpc.kind === 'vpc' ? undefined : vpc.awsId, port, protocol };
  const part = partOfWhole(
    service,
    'targets',
    targetGroupKey(serviceIdentity(service), name),
    inVpc ? [inVpc.key] : [],
  );
  const props = { id: part.id, name, targets: targets.ids, tags: service.tags };
  return { ...part, kind: 'target-group', type: targets.type, inVpc, props };
}

/** AWS takes only addresses that lie in a subnet. */
const AFTER_SUBNETS: Wait = {
  strength: 'needs',
  earlier: ({ kind, action, desired }) => (kind === 'subnet' && action === 'create' ? desired.parent : undefined),
  later: (change) =>
    change.kind === 'target-group' && change.action !== 'delete' ? change.desired.inVpc?.key : undefined,
};

export const targetGroupKind: KindOf<'target-group'> = {
  ...A_PART,
  properties: { id: CHANGEABLE, name: DESCRIPTIVE, targets: { ...CHANGEABLE, stepwise: true }, tags: CHANGEABLE },
  desired: {
    ofService(registry, service) {
      const group = desiredGroup(registry, service);
      return group ? [group] : [];
    },
  },
  waits: [AFTER_SUBNETS],
  summary: ({ props, inVpc }, action) =>
    action === 'update' ? [] : [listSome(props.targets), inVpc && `${inVpc.protocol}:${inVpc.port}`],
  inItsPlace: nameTaken,
  inadequate: ({ awsId, lostVpc }, { id }) =>
    lostVpc &&
    `${id} (${awsId}) is for ${lostVpc}, which is gone; delete it and its listener in AWS, and apply builds both anew`,
  foundWith: ['service'],
  wiring: {},
};
