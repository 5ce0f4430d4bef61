import { groupBy, memoize } from '@cadastre/ground';
import { AWS_REGIONS } from '@cadastre/registry';
import { cidrsIn } from '../mentions';
import { rowOf, type Row } from './cells';
import { namesRole, type Role } from './columns';
import type { Table } from './grid';
import { outlineOf, type Point } from './outline';

/** A point such as "Region: us-east-1" says these of all that stands beside it or below it. */
const SHARED: readonly Role[] = ['account-id', 'account', 'region', 'environment', 'owner'];
/** And these of one block. */
const OWN: readonly Role[] = ['name', 'id', 'status'];
const ROLES: readonly Role[] = ['cidr', 'description', ...OWN, ...SHARED];

const CIDR = String.raw`(?:\d{1,3}(?:\.\d{1,3}){3}|[\da-f]{0,4}(?::[\da-f]{0,4}){2,7}) ?/ ?\d[\d.]*(?<!\.)`;
const RUN_OF_CIDRS = new RegExp(String.raw`(?<![\da-z.])${CIDR}(?:(?:[\s,;&+]|and\b)+${CIDR})*`, 'i');
const SEPARATOR = /(?:[-–—:=→([,|]|[-=]>)/.source;
const EDGES = new RegExp(String.raw`^(?:${SEPARATOR}|[\s)\]>.*_])+|(?<![\s*_])(?:${SEPARATOR}|[\s*_])+$`, 'g');

const FIREWALL_OR_EXAMPLE =
  /^(allow|deny|permit|block|routes?|destination|source|examples?)\b(?!.*\b(vpc|subnet)\b)(?=.*\b(from|to)\b|s?$)|\b(e\.g|i\.e|for example)\b/i;
const NEXT_HOP = /^(via|local|(to )?(the )?(tgw|igw|vgw|pcx|nat|(transit|internet|nat) gateway)(-\w+)?)$|^via /i;
const ENDS_MID_SENTENCE =
  /\b(from|to|via|for|in|of|on|than|like|as|with|the|a|is|are|was|see|use|uses|allow|deny|route)$/;
const SAYS_NOTHING = /^((vpc|ipv?[46]?|primary|subnets?|network|address|cidrs?|blocks?|ranges?|space|prefix)\s*)*$/i;

interface Entry {
  blocks: string;
  label: string;
  remark: string;
}

const wordsIn = (text: string): number => text.split(/\s+/).filter(Boolean).length;
const trimmed = (text: string): string => text.replace(EDGES, '').replace(/^([^(]*)\)$/, '$1');

/** "name: CIDR", "CIDR - name" and their like. A sentence that has a CIDR in it is none. */
function entryIn(text: string, isBullet: boolean): Entry | undefined {
  const run = RUN_OF_CIDRS.exec(text);
  if (!run) return undefined;
  const [before, after] = [text.slice(0, run.index), text.slice(run.index + run[0].length)];
  const [label, remark] = [trimmed(before), trimmed(after)];
  const isSetOff = new RegExp(String.raw`${SEPARATOR}[\s*_]*$`).test(before);
  const endsThere = remark === '' || new RegExp(String.raw`^[\s)\]*_]*${SEPARATOR}|^\s{2}`).test(after);
  if (FIREWALL_OR_EXAMPLE.test(label) || NEXT_HOP.test(remark)) return undefined;
  if (label === '') return isBullet || endsThere ? { blocks: run[0], label: remark, remark: '' } : undefined;
  const isLabel = isSetOff
    ? wordsIn(label) <= 8 && (isBullet || endsThere)
    : isBullet &&
      endsThere &&
      wordsIn(label) <= 4 &&
      !ENDS_MID_SENTENCE.test(label.replace(/^\w/, (c) => c.toLowerCase()));
  return isLabel ? { blocks: run[0], label, remark } : undefined;
}

function entriesIn({ text, isBullet }: Point): Entry[] {
  if (cidrsIn(text).length === 0) return [];
  const parts = text.split(/(?<=\/\d{1,3})[,;] +(?=[^\s,;:][^,;:]*: )/);
  return parts.flatMap((part) => entryIn(part, isBullet) ?? []);
}

/** What the points directly under one say by "key: value". A key that comes twice belongs to neither. */
function factsUnder({ children }: Point): Map<Role, string> {
  const said = children.flatMap(({ text }) => {
    const [, key = '', value = ''] = /^([^:]{1,30}):\s+(.+)$/.exec(text) ?? [];
    const role = [...SHARED, ...OWN].find((each) => namesRole(key, each));
    return role && cidrsIn(value).length === 0 ? [{ role, value }] : [];
  });
  const single = [...groupBy(said, ({ role }) => role).values()].filter(({ length }) => length === 1).flat();
  return new Map(single.map(({ role, value }) => [role, value]));
}

function regionNamedIn(text: string): string | undefined {
  const named = text.match(/[a-z]{2,4}(-[a-z]+){1,3}-\d/g)?.filter((word) => AWS_REGIONS.includes(word));
  return named?.length === 1 ? named[0] : undefined;
}

function rowFor(point: Point, { blocks, label, remark }: Entry, factsOf: typeof factsUnder): Row {
  const lineage: Point[] = [];
  for (let above: Point | undefined = point; above; above = above.parent) lineage.push(above);
  // Under "CIDR:", the block is that of the point above.
  const owner = SAYS_NOTHING.test(label) ? (point.parent ?? point) : point;
  const title = owner === point ? label : (entriesIn(owner)[0] ? label : trimmed(owner.text)) || label;
  const own = entriesIn(owner)[0] && owner !== point ? new Map<Role, string>() : factsOf(owner);
  const sharedAt = (each: Point, role: Role): string | undefined =>
    factsOf(each).get(role) ?? (role === 'region' ? regionNamedIn(each.text) : undefined);
  const cells: Partial<Record<Role, string>> = {
    ...Object.fromEntries(SHARED.map((role) => [role, lineage.map((each) => sharedAt(each, role)).find(Boolean)])),
    cidr: blocks,
    description: remark,
    name: own.get('name') ?? title,
    id: own.get('id'),
    // Taken for a pool because of the subnets in it, a VPC would have its addresses handed out again.
    status: own.get('status') ?? (/\bvpc\b(?!.*\b(subnet|pool|range)s?\b)/i.test(`${title} ${label}`) ? 'vpc' : ''),
  };
  return rowOf(
    point.line,
    ROLES.map((role) => cells[role] ?? ''),
  );
}

/** The blocks that a document lists outside its tables, as one more table. */
export function listIn(text: string): Table {
  const factsOf = memoize(factsUnder);
  return {
    settled: new Map([...ROLES.map((role, i): [Role, number[]] => [role, [i]]), ['mask', []], ['last', []]]),
    rows: outlineOf(text).flatMap((point) => entriesIn(point).map((entry) => rowFor(point, entry, factsOf))),
  };
}
