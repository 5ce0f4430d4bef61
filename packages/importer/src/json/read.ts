import { isRecord } from '@cadastre/ground';
import type { Reading } from '../item';
import type { FileReading, Mention, Reason, Source } from '../mentions';
import { noteAt, unknownKind } from '../notes';
import type { Resource } from '../terraform/resource';
import { readResources } from '../terraform/resources';
import { isState, resourcesInState } from '../terraform/state';
import { reasonInState } from '../terraform/state-reasons';
import { CONFIG_LISTS, isConfigItem, readConfigItem, readConfigList } from './aws-config';
import { readResource } from './described';
import { JsonFile } from './file';
import { IPAM_LISTS, readIpamRows, type IpamRow } from './ipam-cidrs';
import { listOf, recordOf, recordsIn, type Json } from './values';

const NO_BLOCK =
  'it is no block that a VPC or a subnet has now; it may be a deleted one, or stand in a tag, a route or a rule';

/** IPAM's rows and Terraform's resources refer to each other across files, so they are read once all are there. */
interface Gathered extends Reading {
  rows: IpamRow[];
  resources: Resource[];
}

/** False if it is nothing that import knows. */
function gather(part: Json, file: JsonFile, into: Gathered): boolean {
  const listsAmong = (keys: readonly string[]): unknown[] => keys.map((key) => part[key]).filter(Array.isArray);
  const [described, ipam, config] = [listsAmong(['Vpcs', 'Subnets']), listsAmong(IPAM_LISTS), listsAmong(CONFIG_LISTS)];
  const rowOf = (row: Json): IpamRow => ({ row, locate: file.locatorOf(row) });
  if (isState(part)) into.resources = into.resources.concat(resourcesInState(part, file));
  else if (described.length > 0)
    for (const resource of described.flat().map(recordOf)) readResource(resource, file.locatorOf(resource), into);
  else if (ipam.length > 0) into.rows = into.rows.concat(recordsIn(ipam.flat()).map(rowOf));
  else if (config.some(isConfigList)) for (const list of config) readConfigList(list, file, into);
  else if ('ResourceCidr' in part) into.rows.push(rowOf(part));
  else if (isConfigItem(part)) readConfigItem(part, file.locatorOf(part), into);
  else if ('VpcId' in part) readResource(part, file.locatorOf(part), into);
  else return false;
  return true;
}

/** Many programs print "results". */
function isConfigList(list: unknown): boolean {
  const [first] = listOf(list);
  const keys = typeof first === 'string' ? first : JSON.stringify(Object.keys(recordOf(first)));
  return first === undefined || /"(configuration|resourceId|accountId)[".]/.test(keys);
}

/** The CLI fetches all pages unless it is told not to, and then ends with the token of the next. */
function noteLastPage(last: Json | undefined, file: JsonFile, { findings }: Reading): void {
  if (!last?.NextToken && !last?.nextToken) return;
  const message = `${file.source.file} ends with a NextToken, so it is only one page of the answer; unless the other pages are imported too, run the command again without --max-items and --no-paginate`;
  findings.push(noteAt(file.locatorOf(last)('NextToken'), 'incomplete', message));
}

function readFile(file: JsonFile, into: Gathered): void {
  // `--query Vpcs` gives the bare list, and a script may have put several answers in one.
  const parts = file.documents.flat(3).filter(isRecord);
  const known = parts.filter((part) => gather(part, file, into));
  const bareResults = file.documents.filter((data) => typeof listOf(data)[0] === 'string' && isConfigList(data));
  for (const list of bareResults) readConfigList(list, file, into);
  if (known.length + bareResults.length === 0 && file.documents.flat(3).length > 0) throw unknownKind(file.source.file);
  noteLastPage(known.at(-1), file, into);
}

/** What the AWS CLI prints, and Terraform's state. */
export function readJson(sources: readonly Source[]): FileReading {
  const files = new Map(sources.map((source) => [source.file, new JsonFile(source)]));
  const gathered: Gathered = { items: [], findings: [], rows: [], resources: [] };
  for (const file of files.values()) readFile(file, gathered);
  readIpamRows(gathered.rows, gathered);
  readResources(gathered.resources, gathered);
  const explain = ({ origin, offset }: Mention): Reason => {
    const steps = files.get(origin.file)?.stepsTo(offset) ?? [];
    return steps.some(({ holder }) => isState(recordOf(holder))) ? reasonInState(steps) : { why: NO_BLOCK };
  };
  return { items: gathered.items, findings: gathered.findings, explain };
}
