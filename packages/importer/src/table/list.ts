import { groupBy, memoize } from '@cadastre/ground';
import { AWS_REGIONS } from '@cadastre/registry';
import { cidrsIn } from '../mentions';
import { rowOf, type Row } from './cells';
import { namesRole, type Role } from './columns';
import type { Table } from './grid';
import { entriesIn, trimmed, type Entry } from './list-entry';
import { outlineOf, type Point } from './outline';

/** A point such as "Region: us-east-1" says these of all that stands beside it or below it. */
const SHARED: readonly Role[] = ['account-id', 'account', 'region', 'environment', 'owner'];
/** And these of one block. */
const OWN: readonly Role[] = ['name', 'id', 'status'];
const ROLES: readonly Role[] = ['cidr', 'description', ...OWN, ...SHARED];

const SAYS_NOTHING = /^((vpc|ipv?[46]?|primary|subnets?|network|address|cidrs?|blocks?|ranges?|space|prefix)\s*)*$/i;
const NAMES_A_VPC = /\bvpc\b(?!.*\b(subnet|pool|range)s?\b)/i;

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

const only = (found: string[] | null | undefined): string | undefined => (found?.length === 1 ? found[0] : undefined);

const NAMED_IN: Partial<Record<Role, (text: string) => string | undefined>> = {
  region: (text) => only(text.match(/[a-z]{2,4}(-[a-z]+){1,3}-\d/g)?.filter((word) => AWS_REGIONS.includes(word))),
  'account-id': (text) => only(text.match(/(?<![\w-])\d{12}(?!\w)/g)),
};

/** What the nearest point at or above this one says. A region or an account's id also counts where a heading or a name has it. */
function inherited(point: Point | undefined, role: Role, factsOf: typeof factsUnder): string | undefined {
  if (!point) return undefined;
  return factsOf(point).get(role) ?? NAMED_IN[role]?.(point.text) ?? inherited(point.parent, role, factsOf);
}

function rowFor(point: Point, { blocks, label, remark }: Entry, factsOf: typeof factsUnder): Row {
  // Under "CIDR:" stands the block of the point above, unless that has one of its own.
  const above =
    SAYS_NOTHING.test(label) && point.parent && entriesIn(point.parent).length === 0 ? point.parent : undefined;
  const title = trimmed(above?.text ?? '') || label;
  const own = factsOf(above ?? point);
  const cells: Partial<Record<Role, string>> = {
    ...Object.fromEntries(SHARED.map((role) => [role, inherited(point, role, factsOf)])),
    cidr: blocks,
    description: remark,
    name: own.get('name') ?? title,
    id: own.get('id'),
    // Taken for a pool because of the subnets in it, a VPC would have its addresses handed out again.
    status: own.get('status') ?? (NAMES_A_VPC.test(`${title} ${label}`) ? 'vpc' : ''),
  };
  const texts = ROLES.map((role) => cells[role] ?? '');
  return rowOf(point.line, texts);
}

/** The blocks that a document lists outside its tables, as one more table. */
export function listIn(text: string): Table {
  const factsOf = memoize(factsUnder);
  return {
    settled: new Map([...ROLES.map((role, i): [Role, number[]] => [role, [i]]), ['mask', []], ['last', []]]),
    rows: outlineOf(text).flatMap((point) => entriesIn(point).map((entry) => rowFor(point, entry, factsOf))),
  };
}
