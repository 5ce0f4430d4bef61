import { REGION_PATTERN } from '@cadastre/registry';
import { EXPONENT_FORM, readAccountId } from '../account-id';
import type { Item } from '../item';
import type { Row } from './cells';
import type { Columns, Role } from './columns';

/** What a row says besides its blocks. */
export interface Facts extends Omit<Item, 'origin' | 'cidrs'> {
  /** The cell that marks it as free. */
  free?: string;
}

const FREE = /^(-+|–|—|free|unused|available|unallocated|unassigned|spare|vacant|not in use)$/i;
const NOTHING = /^(-+|–|—|n\/a|none|null|<empty>)$/i;

function kindOf(status: readonly string[], cells: readonly string[], id: string | undefined): Item['kind'] {
  const says = (pattern: RegExp): boolean => status.some((cell) => pattern.test(cell));
  if (id?.startsWith('subnet-')) return 'subnet';
  if (says(/^(((ipv6)?network ?)?container|pool|supernet|aggregate)$/i)) return 'pool';
  if (says(/^reserved$/i)) return 'reserved';
  // In any column, as NetBox has what a prefix is for under "Role".
  return cells.some((cell) => /^(aws )?vpc$/i.test(cell)) ? 'vpc' : undefined;
}

/** The column of accounts may have names or ids, and so may the column of ids. */
function accountIn(nameCell = '', idCell = ''): Pick<Item, 'account' | 'accountId' | 'typedAccountId'> {
  const isName = /\p{L}/u.test(nameCell) && !EXPONENT_FORM.test(nameCell);
  const ids = [idCell, isName ? '' : nameCell].filter(Boolean).map(readAccountId);
  return { account: isName ? nameCell : undefined, ...(ids.find(({ accountId }) => accountId) ?? ids[0]) };
}

export function factsOf({ cells, typed }: Row, { roles, scopesAreVrfs, regionColumn = -1 }: Columns): Facts {
  const all = (role: Role): string[] => (roles.get(role) ?? []).map((index) => cells[index] ?? '').filter(Boolean);
  const columnOf = (role: Role): number =>
    roles.get(role)?.find((index) => cells[index] && !NOTHING.test(cells[index])) ?? -1;
  const one = (role: Role): string | undefined => cells[columnOf(role)];
  const asTyped = (role: Role): string | undefined => typed[columnOf(role)];
  const [ids, zone, table] = [all('id'), one('zone'), one('scope')];
  const subnetId = ids.find((id) => /^subnet-[0-9a-z]+$/.test(id));
  const vpcId = ids.find((id) => /^vpc-[0-9a-z]+$/.test(id));
  const label = one('name') ?? one('description');
  const scope = table && !/^(global|default)\W*$/i.test(table) ? table : undefined;
  const owned = Boolean(one('account-id') ?? one('account')) || ids.length > 0;
  const freeStatus = all('status').find(
    (cell) => /^(free|unused|unallocated|unassigned)$/i.test(cell) || (/^available$/i.test(cell) && !label && !owned),
  );
  // "Spare" may also be what a VPC is called, so a status or an account outranks the name.
  const title = label ?? all('name')[0] ?? all('description')[0] ?? '';
  const freeName = FREE.test(title) && !owned && FREE.test(one('status') ?? title) ? title : undefined;
  return {
    label: asTyped('name') ?? asTyped('description'),
    description: asTyped('description'),
    kind: kindOf(all('status'), cells, subnetId),
    scope,
    inVrf: scopesAreVrfs && scope !== undefined,
    ...accountIn(one('account'), one('account-id')),
    region: [one('region'), zone?.slice(0, -1)]
      .map((cell) => cell?.toLowerCase())
      .find((cell) => REGION_PATTERN.test(cell ?? '')),
    typedRegion: NOTHING.test(cells[regionColumn] || '-') ? undefined : typed[regionColumn],
    environment: one('environment'),
    owner: asTyped('owner'),
    awsId: subnetId ?? vpcId,
    vpcId: subnetId && vpcId,
    zone: zone && /-az\d+$/.test(zone) ? zone : undefined,
    free: freeStatus ?? freeName,
  };
}
