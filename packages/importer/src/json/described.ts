import { parseCidr } from '@cadastre/cidr';
import { isDefined, isRecord } from '@cadastre/ground';
import { JsonMistake, parseJson } from '@cadastre/ground/json';
import { positionsIn, REGION_PATTERN, type Tags } from '@cadastre/registry';
import { unreadable } from '../table/grid';
import { skipped, type Item, type Origin, type Reading } from '../item';

type Json = Record<string, unknown>;

const recordsIn = (value: unknown): Json[] => (Array.isArray(value) ? value.filter(isRecord) : []);
const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' || typeof value === 'number' ? String(value).trim() || undefined : undefined;

/** The tags that a registry can hold. */
function usableTags(tags: unknown): Tags {
  const pairs = recordsIn(tags).map(({ Key, Value }) => [textOf(Key) ?? '', textOf(Value) ?? ''] as const);
  return Object.fromEntries(pairs.filter(([key]) => key && !/^(aws|cadastre):|^(__proto__|<<)$/i.test(key)));
}

/** One VPC or subnet, as `describe-vpcs` and `describe-subnets` print it and the SDK returns it. */
export function readResource(
  resource: Json,
  origin: Origin,
  reading: Reading,
  place?: Pick<Item, 'accountId' | 'region'>,
): void {
  const awsId = textOf(resource.SubnetId ?? resource.VpcId);
  const isLive = (state: unknown): boolean => !/^(disassociat|fail)/.test(isRecord(state) ? String(state.State) : '');
  const associated = [
    ...recordsIn(resource.CidrBlockAssociationSet)
      .filter((row) => isLive(row.CidrBlockState))
      .map((row) => row.CidrBlock),
    ...recordsIn(resource.Ipv6CidrBlockAssociationSet)
      .filter((row) => isLive(row.Ipv6CidrBlockState))
      .map((row) => row.Ipv6CidrBlock),
  ];
  const parsed = [...new Set([resource.CidrBlock, ...associated].map(textOf).filter(isDefined))].map(parseCidr);
  const problems = parsed.length === 0 ? ['it has no CIDR'] : parsed.map(({ problem }) => problem).filter(isDefined);
  for (const problem of problems)
    reading.findings.push(
      skipped(origin, parsed.length > problems.length ? `a block of ${awsId}` : (awsId ?? 'an item'), problem),
    );
  const cidrs = parsed.map(({ cidr }) => cidr).filter(isDefined);
  if (cidrs.length === 0) return;

  const { Name: label, ...tags } = usableTags(resource.Tags);
  const region = [textOf(resource.SubnetArn)?.split(':')[3], textOf(resource.AvailabilityZone)?.slice(0, -1)].find(
    (name) => REGION_PATTERN.test(name ?? ''),
  );
  const accountId = /^\d{12}$/.exec(textOf(resource.OwnerId) ?? '')?.[0];
  const common = { origin, cidrs, awsId, label: label || awsId, accountId, region, ...place };
  reading.items.push(
    resource.SubnetId
      ? { ...common, kind: 'subnet', vpcId: textOf(resource.VpcId), zone: textOf(resource.AvailabilityZoneId) }
      : { ...common, kind: 'vpc', tags },
  );
}

export function readDescribed(file: string, text: string): Reading {
  const positionOf = positionsIn(text);
  let data: unknown;
  try {
    data = parseJson(text);
  } catch (error) {
    const offset = error instanceof JsonMistake ? error.offset : 0;
    throw unreadable(
      file,
      'is not valid JSON; save the output of "aws ec2 describe-vpcs" or "describe-subnets" as it is',
      positionOf(offset).line,
    );
  }
  // `--query Vpcs` gives the bare list, and a script may have put several answers in one.
  const lists = [data]
    .flat(3)
    .filter(isRecord)
    .flatMap((part) =>
      'Vpcs' in part || 'Subnets' in part
        ? [part.Vpcs, part.Subnets].flat().filter((item) => item !== undefined)
        : 'VpcId' in part
          ? [part]
          : [undefined],
    );
  if (lists.length > 0 && lists.every((item) => item === undefined))
    throw unreadable(
      file,
      'has neither "Vpcs" nor "Subnets"; give the output of "aws ec2 describe-vpcs" or "describe-subnets"',
    );
  const lines = new Map(
    [...text.matchAll(/"((?:vpc|subnet)-\w+)"/g)].reverse().map((match) => [match[1], positionOf(match.index).line]),
  );
  const reading: Reading = { items: [], findings: [] };
  for (const resource of lists.map((item) => (isRecord(item) ? item : {})))
    readResource(resource, { file, line: lines.get(textOf(resource.SubnetId ?? resource.VpcId)) ?? 1 }, reading);
  return reading;
}
