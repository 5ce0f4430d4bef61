import type { Owned } from '../context';
import { partitionIn } from '../wire';
import { invalid } from './errors';

/** By the prefix of an id, what stands before it in an ARN. */
const TYPES = {
  sn: 'servicenetwork',
  svc: 'service',
  listener: 'listener',
  tg: 'targetgroup',
  snsa: 'servicenetworkserviceassociation',
  snva: 'servicenetworkvpcassociation',
};

export type Prefix = keyof typeof TYPES;

const SUFFIX = '-[a-z\\d]{17}';

/** A listener's ARN is its service's and more; see `listenerArn`. */
export function latticeArn({ id, account, region }: Pick<Owned, 'id' | 'account' | 'region'>): string {
  const type = TYPES[id.slice(0, id.indexOf('-')) as Prefix];
  return `arn:${partitionIn(region)}:vpc-lattice:${region}:${account}:${type}/${id}`;
}

export function listenerArn(listener: Owned & { service: string }): string {
  return `${latticeArn({ ...listener, id: listener.service })}/listener/${listener.id}`;
}

/** The id that an id or an ARN of this type names. */
export function idIn(prefix: Prefix, identifier: string = ''): string {
  const parent = prefix === 'listener' ? `service/svc${SUFFIX}/` : '';
  const start = `arn:[a-z\\d-]+:vpc-lattice:[a-z\\d-]+:\\d{12}:${parent}${TYPES[prefix]}/`;
  const id = new RegExp(`^(?:${start})?(${prefix}${SUFFIX})$`).exec(identifier)?.[1];
  if (!id) throw invalid(`'${identifier}' is not the id or the ARN of a ${TYPES[prefix]}`);
  return id;
}

/** Of the id that an identifier ends in. */
export function prefixIn(identifier: string): string | undefined {
  return /([a-z]+)-[a-z\d]+$/.exec(identifier)?.[1];
}
