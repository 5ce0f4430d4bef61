import { isRecord } from '@cadastre/ground';
import { JsonMistake, parseJson } from '@cadastre/ground/json';
import type { Reading } from '../item';
import { skipped } from '../notes';
import { readResource } from './described';
import type { JsonFile, Locate } from './file';
import { firstAccountId, firstRegion, listOf, placeInArn, recordOf, textOf, usableTags, type Json } from './values';

/** Of a query, of the batch calls, and of a snapshot. */
export const CONFIG_LISTS: readonly string[] = [
  'Results',
  'results',
  'BaseConfigurationItems',
  'baseConfigurationItems',
  'configurationItems',
];

const TYPES = { 'AWS::EC2::VPC': 'vpc-', 'AWS::EC2::Subnet': 'subnet-' };

export function isConfigItem(record: Json): boolean {
  const hasConfiguration = Object.keys(record).some((key) => /^configuration(\.|$)/.test(key));
  return hasConfiguration && ('resourceId' in record || 'accountId' in record || 'resourceType' in record);
}

/** The API gives results and configurations as JSON inside strings. */
function unwrapped(value: unknown): unknown {
  try {
    return typeof value === 'string' ? parseJson(value) : value;
  } catch (error) {
    if (error instanceof JsonMistake) return undefined;
    throw error;
  }
}

/** Config has EC2's own fields, with a small first letter. */
function asEc2(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(asEc2);
  if (!isRecord(value)) return value;
  const fields = Object.entries(value).map(([key, inner]) => [
    key.charAt(0).toUpperCase() + key.slice(1),
    asEc2(inner),
  ]);
  return Object.fromEntries(fields);
}

/** A flattened export has keys such as "configuration.cidrBlock". */
function configurationOf(item: Json): Json {
  const dotted = Object.entries(item).flatMap(([key, value]) =>
    key.startsWith('configuration.') ? [[key.slice('configuration.'.length), value]] : [],
  );
  return recordOf(asEc2({ ...recordOf(unwrapped(item.configuration)), ...Object.fromEntries(dotted) }));
}

export function readConfigItem(item: Json, locate: Locate, reading: Reading): void {
  const configuration = configurationOf(item);
  const id = textOf(item.resourceId ?? configuration.SubnetId ?? configuration.VpcId);
  const [type] = Object.entries(TYPES).find(([name, prefix]) =>
    item.resourceType ? item.resourceType === name : id?.startsWith(prefix),
  ) ?? [item.resourceType ?? (id && 'other')];
  // The CIDRs of other resources and of deleted ones are listed with all else that is not read.
  if ((type && !Object.hasOwn(TYPES, String(type))) || /Deleted/.test(String(item.configurationItemStatus))) return;
  const isSubnet = type === 'AWS::EC2::Subnet';
  if (!Object.keys(configuration).some((key) => key.includes('CidrBlock'))) {
    const why = 'the query did not ask for its blocks; select "configuration" too';
    return void reading.findings.push(skipped(locate(), id ?? 'a result', why));
  }
  const arn = placeInArn(item.arn);
  const Tags = { Name: textOf(item.resourceName), ...usableTags(configuration.Tags), ...usableTags(item.tags) };
  readResource({ ...configuration, Tags, [isSubnet ? 'SubnetId' : 'VpcId']: id }, locate, reading, {
    kind: isSubnet ? 'subnet' : type ? 'vpc' : undefined,
    // An account records what is shared with it too.
    accountId: firstAccountId(configuration.OwnerId, item.accountId, arn.account),
    region: firstRegion(item.awsRegion, arn.region),
    isDefault: configuration.IsDefault === true,
  });
}

export function readConfigList(list: unknown, file: JsonFile, reading: Reading): void {
  listOf(list).forEach((result, index, all) => {
    const locate = isRecord(result) ? file.locatorOf(result) : file.locatorIn(all, index);
    const item = unwrapped(result);
    if (isRecord(item)) readConfigItem(item, locate, reading);
    else reading.findings.push(skipped(locate(), 'a result', 'it is not a JSON object; save the output as it is'));
  });
}
