import type { Context, Tags } from '../context';
import type { ListenerAction } from '../kinds/listener';
import type { TargetGroupConfig } from '../kinds/target-group';
import { invalid } from './errors';

/** The members of all of Lattice's requests, whether from the path, the query or the body. */
export interface LatticeRequest {
  clientToken?: string;
  name?: string;
  tags?: Tags;
  tagKeys?: string[];
  authType?: string;
  policy?: string;
  sharingConfig?: { enabled?: boolean };
  customDomainName?: string;
  certificateArn?: string;
  protocol?: string;
  port?: number;
  defaultAction?: ListenerAction;
  type?: string;
  targetGroupType?: string;
  config?: TargetGroupConfig;
  targets?: { id?: string; port?: number }[];
  securityGroupIds?: string[];
  resourceArn?: string;
  resourceIdentifier?: string;
  serviceNetworkIdentifier?: string;
  serviceIdentifier?: string;
  listenerIdentifier?: string;
  targetGroupIdentifier?: string;
  vpcIdentifier?: string;
  serviceNetworkServiceAssociationIdentifier?: string;
  serviceNetworkVpcAssociationIdentifier?: string;
  maxResults?: number;
  nextToken?: string;
}

export type LatticeHandlers = Record<string, (context: Context, request: LatticeRequest) => object>;

const MOST_TAGS = 50;
const LONGEST_PAGE = 100;

export function oneOf(member: string, value: string | undefined, allowed: readonly string[]): string {
  if (value === undefined || !allowed.includes(value)) throw invalid(`${member} must be one of ${allowed.join(', ')}`);
  return value;
}

export function inRange(member: string, value: number | undefined, least: number, most: number): number {
  if (value === undefined || !Number.isInteger(value) || value < least || value > most)
    throw invalid(`${member} must be from ${least} to ${most}`);
  return value;
}

/** Without a port, the protocol's usual one. */
export function checkedPort(port: number | undefined, protocol: string | undefined): number {
  return inRange('port', port ?? (protocol === 'HTTP' ? 80 : 443), 1, 65_535);
}

export function checkedAuthType(authType: string | undefined): string {
  return oneOf('authType', authType, ['NONE', 'AWS_IAM']);
}

export function checkedName(name: string | undefined, longest: number, reserved: string): string {
  if (!name || name.length < 3 || name.length > longest || !/^[a-z\d]+(-[a-z\d]+)*$/.test(name))
    throw invalid(`name must be 3 to ${longest} small letters, digits and single hyphens between them`);
  if (name.startsWith(reserved)) throw invalid(`name cannot start with ${reserved}`);
  return name;
}

export function checkedVpcId(id: string = ''): string {
  if (!/^vpc-([a-z\d]{8}|[a-z\d]{17})$/.test(id)) throw invalid(`'${id}' is not the id of a VPC`);
  return id;
}

export function checkedTags(tags: Tags = {}): Tags {
  if (Object.keys(tags).length > MOST_TAGS) throw invalid(`A resource can have at most ${MOST_TAGS} tags`);
  for (const [key, value] of Object.entries(tags))
    if (!key || key.length > 128 || value.length > 256 || /^aws:/i.test(key))
      throw invalid(`The tag '${key}' is not valid`);
  return tags;
}

/** The token names the last row shown, so that none is skipped when an earlier one goes between two pages. */
export function page<T extends { id: string; port?: number }>(
  { faults }: Context,
  { maxResults = LONGEST_PAGE, nextToken = '' }: LatticeRequest,
  rows: readonly T[],
  show: (row: T) => object,
): object {
  const keyOf = ({ id, port = 0 }: T): string => `${id}/${port}`;
  const size = Math.min(inRange('maxResults', maxResults, 1, LONGEST_PAGE), faults.pageSize ?? LONGEST_PAGE);
  const rest = rows.filter((row) => keyOf(row) > nextToken).sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  const last = rest.length > size ? rest[size - 1] : undefined;
  return { items: rest.slice(0, size).map(show), nextToken: last && keyOf(last) };
}
