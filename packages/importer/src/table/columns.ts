import { REGION_PATTERN } from '@cadastre/registry';
import { readAddresses, readMask } from '../addresses';
import type { Row } from './cells';

export type Role =
  | 'cidr'
  | 'mask'
  | 'last'
  | 'name'
  | 'description'
  | 'status'
  | 'scope'
  | 'account'
  | 'account-id'
  | 'region'
  | 'environment'
  | 'owner'
  | 'id'
  | 'zone';

/** What a header has to look like for each role, best first. */
const HEADERS: Record<Role, RegExp[]> = {
  cidr: [/cidr|prefix|subnet|network|netz|réseau|block|range|address|supernet|^ip(v[46])?$|^net$/],
  mask: [/mask|prefix ?len|^(bits|length|len|slash|size|cidr|prefix)$/],
  last: [/^(last|end|to|broadcast)\b|\b(end|last)( ip| address)?$/],
  name: [
    /^name$/,
    /^(subnet|network|vpc|vnet|resource|pool|prefix) ?name$/,
    /^(label|title|nom|nombre|bezeichnung)$/,
    /^(subnet|network|vpc|vnet)$/,
    /^(?!account|host|region|site|owner|vrf|env).* name$/,
  ],
  description: [
    /^descr?(iption)?$|beschreibung|descripción/,
    /allocated to|assigned to|used (by|for)|purpose|^usage$|^use$|description/,
    /notes?|comments?|details|remarks?/,
  ],
  status: [/^(status|state|type|kind|resource type)$/],
  scope: [/^(vrf( name)?|namespace( name)?|network view|routing domain|ipam scope)$/],
  account: [/^(aws )?account( ?name| alias)?$/],
  'account-id': [/^(aws )?(account|owner) ?(id|number|no)$/],
  region: [/region|locale/],
  environment: [/^(env|environment|stage)$/],
  owner: [/^(owner|team|tenant( name)?)$/],
  id: [/^(vpc|subnet|resource)? ?id$/],
  zone: [/^(az|zone|availability ?zone)( ?id)?$/],
};

export const COLUMN_ROLES: readonly string[] = Object.keys(HEADERS);

/** Columns that hold addresses, but not the row's own block. */
const NOT_BLOCKS =
  /gateway|\bgw\b|router|broadcast|dns|dhcp|ntp|usable|useable|host|wildcard|next hop|parent|master|\b(last|end)\b|^to$/;

export interface Columns {
  /** Each column of blocks, with the columns that complete it. */
  blocks: { index: number; mask?: number; last?: number }[];
  /** The columns of each role, best first. */
  roles: Map<Role, number[]>;
  scopesAreVrfs: boolean;
  /** The column that is headed as the region, whatever it has. */
  regionColumn?: number;
}

export function headerWords(cell: string): string {
  return cell
    .replace(/([a-z])([A-Z][a-z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[\s_.:#*-]+/g, ' ')
    .trim();
}

export function namesRole(cell: string, role?: Role): boolean {
  return (
    cell.length < 40 &&
    (role ? HEADERS[role] : Object.values(HEADERS).flat()).some((pattern) => pattern.test(headerWords(cell)))
  );
}

/** The CIDRs of such a table are where traffic goes or comes from. A plan may have a gateway or a protocol too, so one word is not enough. */
export function isOfRoutesOrRules(header: readonly string[]): boolean {
  const has = (pattern: RegExp): boolean => header.some((cell) => pattern.test(headerWords(cell)));
  const isOfRoutes =
    has(/^(destination|dest|route)( cidr| network| prefix)?( block)?$/) && has(/^(target|next ?hop|via|gateway)\b/);
  const isOfRules =
    has(/^((from|to|source|destination) )?ports?( range)?$/) && has(/^(protocol|action|direction|type|source)$/);
  const ownsBlocks = has(/^(vpc|subnet)( cidr( block)?)?$|^vlan/);
  return (isOfRoutes || isOfRules) && !ownsBlocks;
}

const isRegion = (cell: string): boolean => REGION_PATTERN.test(cell.toLowerCase());

/** Roles that the cells show by themselves. */
const CONTENT: Partial<Record<Role, (cell: string) => boolean>> = {
  region: isRegion,
  'account-id': (cell) => /^\d{12}$/.test(cell),
  id: (cell) => /^(vpc|subnet)-[0-9a-f]{8,17}$/.test(cell),
  zone: (cell) => /-az\d+$/.test(cell) || (isRegion(cell.slice(0, -1)) && /[a-z]$/.test(cell)),
};

/** Recognises the columns of one table by name or content. `given` are the ones that a flag or the format has settled. */
export function recognise(
  header: readonly string[],
  rows: readonly Row[],
  given: ReadonlyMap<Role, number[]>,
  ignored: readonly number[] = [],
): Columns {
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), header.length);
  const all = Array.from({ length: Math.min(width, 500) }, (_, index) => ({
    index,
    words: headerWords(header[index] ?? ''),
    cells: rows
      .slice(0, 2000)
      .map(({ cells }) => cells[index] ?? '')
      .filter((cell) => /[\p{L}\d]/u.test(cell)),
  }));
  type Column = (typeof all)[number];
  const share = ({ cells }: Column, test: (cell: string) => boolean): number =>
    cells.filter(test).length / (cells.length || 1);
  const named = ({ words }: Column, role: Role): boolean => HEADERS[role].some((pattern) => pattern.test(words));
  const hasAddress = (cell: string): boolean => readAddresses(cell).length > 0 && readMask(cell) === undefined;
  const isComplete = (cell: string): boolean => readAddresses(cell).some(({ mask }) => mask !== undefined);

  const isProse = (column: Column): boolean =>
    named(column, 'description') || HEADERS.name.some((pattern, rank) => rank !== 3 && pattern.test(column.words));
  const addressed = all.filter(
    (column) => share(column, hasAddress) > (named(column, 'cidr') ? 0 : 0.49) && !isProse(column),
  );
  const masks = all.filter((column) => {
    const masklike = share(
      column,
      (cell) =>
        readMask(cell) !== undefined &&
        (named(column, 'mask') ||
          /^(\/|255\.)/.test(cell) ||
          (!column.words && addressed.some(({ index }) => index === column.index - 1))),
    );
    // A "size" of 128 or 64 is as likely to count addresses.
    return (
      masklike > 0.49 &&
      (column.words !== 'size' || share(column, (cell) => cell.startsWith('/') || Number(cell) <= 30) === 1)
    );
  });
  const candidates = addressed.filter(({ words }) => !NOT_BLOCKS.test(words));
  const complete = candidates.filter((column) => share(column, isComplete) > 0);
  // Bare addresses count only for a family that no column has whole; otherwise they restate it.
  const isSix = (column: Column): boolean => share(column, (cell) => cell.includes(':')) > 0.49;
  const bare = candidates.filter((column) => !complete.some((other) => isSix(other) === isSix(column)));
  const ranked = bare.toSorted((a, b) => Number(named(b, 'cidr')) - Number(named(a, 'cidr')));
  const maskIndexes = given.get('mask') ?? masks.map(({ index }) => index);
  const chosenBare = bare.filter(
    (column) =>
      ranked.find((other) => isSix(other) === isSix(column)) === column || maskIndexes.includes(column.index + 1),
  );
  const indexes = given.get('cidr') ?? [...complete, ...chosenBare].map(({ index }) => index).sort((a, b) => a - b);
  const blocks = indexes.map((index, i) => ({
    index,
    mask:
      maskIndexes.find((mask) => mask > index && mask < (indexes[i + 1] ?? Infinity)) ??
      (indexes.length === 1 ? maskIndexes[0] : undefined),
    last: given.has('last')
      ? given.get('last')?.[0]
      : addressed.find(
          (column) => column.index > index && named(column, 'last') && !/usable|useable|host/.test(column.words),
        )?.index,
  }));

  const taken = new Set([
    ...addressed.map(({ index }) => index),
    ...indexes,
    ...maskIndexes,
    ...ignored,
    ...[...given.values()].flat(),
  ]);
  const roles = new Map<Role, number[]>();
  for (const role of [
    'id',
    'account-id',
    'region',
    'zone',
    'account',
    'scope',
    'environment',
    'status',
    'owner',
    'name',
    'description',
  ] as const) {
    const test = CONTENT[role];
    const byHeader = HEADERS[role].flatMap((pattern) =>
      all.filter((column) => pattern.test(column.words) && (!test || role === 'account-id' || share(column, test) > 0)),
    );
    const found =
      given.get(role) ??
      [...new Set([...byHeader, ...all.filter((column) => test && share(column, test) > 0.49)])]
        .map(({ index }) => index)
        .filter((index) => !taken.has(index));
    roles.set(role, found);
    for (const index of found) taken.add(index);
  }
  // With no column that is called a name, the wordiest of the rest serves.
  const variety = ({ cells }: Column): number => new Set(cells).size;
  const rest = all
    .filter(
      (column) =>
        !taken.has(column.index) &&
        share(column, (cell) => /\p{L}/u.test(cell) && !/^(arn:|https?:|(true|false|yes|no)$)/i.test(cell)) > 0.49,
    )
    .sort((a, b) => variety(b) - variety(a));
  const hasText = (role: Role): boolean | undefined => roles.get(role)?.some((index) => all[index]?.cells.length);
  if (!given.has('name') && !hasText('name') && !hasText('description') && rest[0]) roles.set('name', [rest[0].index]);
  const scopesAreVrfs = (roles.get('scope') ?? []).some((index) => /^vrf/.test(all[index]?.words ?? ''));
  const regionColumn = roles.get('region')?.[0] ?? all.find(({ words }) => /^(aws )?region$/.test(words))?.index;
  return { blocks, roles, scopesAreVrfs, regionColumn };
}
