import type { NotRead } from '@cadastre/aws';
import { groupBy, listSome, plural } from '@cadastre/ground';
import { NOT_IMPORTED, type AddedAccount, type ImportPlan } from '@cadastre/importer';
import { columns } from './print';

interface Run {
  dryRun?: boolean;
  live?: boolean;
  fromTables?: boolean;
}

export function importLines({ entries, replaced, findings }: ImportPlan, { dryRun, live, fromTables }: Run): string[] {
  const kinds = groupBy(entries, ({ kind }) => kind);
  const counts = [...kinds].map(([kind, { length }]) => `${length} ${kind}`).join(', ');
  const left = findings.filter(({ rule }) => rule === NOT_IMPORTED).length;
  const copies = listSome([...new Set(replaced.map(({ id }) => id))]);
  const remarks = [
    replaced.length > 0 &&
      `${dryRun ? 'Would remove' : 'Removed'} the reserved copies of ${plural(replaced.length, 'block')}: ${copies}.`,
    kinds.has('reserved') &&
      !live &&
      'Reserved ranges are never handed out. For VPCs in rows without an account or region, pass --account and --region.',
    kinds.has('pool') &&
      fromTables &&
      'Pools from a table have "opt_in: true": they serve only requests that name them.',
  ];
  return [
    ...columns(
      entries.map(({ cidr, kind, id, scope }) => [cidr ?? '(request)', kind, scope ? `${id} (scope ${scope})` : id]),
    ),
    `${dryRun ? 'Would import' : 'Imported'} ${plural(entries.length, 'block')}${counts && ` (${counts})`}; ${left} not imported.`,
    ...remarks.filter((remark) => typeof remark === 'string'),
  ];
}

export function accountLines(
  accounts: readonly AddedAccount[],
  notRead: readonly NotRead[],
  { dryRun }: Run,
): string[] {
  const unread = new Set(notRead.filter(({ reason }) => reason !== 'not enabled').map(({ account }) => account));
  const lackRoles = accounts.some(({ name }) => unread.has(name));
  return [
    ...columns(accounts.map(({ name, id, environment, unit }) => [id, name, environment, unit ?? ''])),
    `${dryRun ? 'Would add' : 'Added'} ${plural(accounts.length, 'account')}${accounts.length > 0 ? '; check their environments and owners' : ''}.`,
    ...(lackRoles
      ? [
          'New accounts can be read once they have roles: deploy "cadastre export cloudformation", then run "cadastre import --live".',
        ]
      : []),
  ];
}
