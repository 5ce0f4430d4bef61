import { cidr, contains } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import { DEFAULT_SCOPE, type Registry } from '@cadastre/registry';
import { stringify } from 'csv-stringify/sync';
import { exportAccount } from './accounts';
import type { Exported, ExportedEntry, ExportedPool, ExportedSubnet } from './document';

export function toJson(data: unknown): string {
  return `${JSON.stringify(data, null, 2)}\n`;
}

/** A `.tfvars.json` file is plain JSON: Terraform reads no templates in it. */
export function toTfvars(document: Exported): string {
  return toJson({ cadastre: document });
}

/** For S3 or Pages. Each account's file has the form of the whole, so that one reader serves both, and the account too. */
export function toTree(document: Exported, registry: Registry): Record<string, string> {
  const { entries, ...shared } = document;
  const accounts = [...registry.accounts.keys()];
  const byAccount = groupBy(entries, ({ account }) => account);
  const files = [...registry.accounts.values()].map((account) => {
    const own = byAccount.get(account.id) ?? [];
    const isOwn = (whole: { account: string }): boolean => whole.account === account.id;
    const used = new Set(own.flatMap((entry) => [entry, ...entry.blocks]).map(({ pool }) => pool));
    return [
      `accounts/${account.id}.json`,
      toJson({
        ...shared,
        account: exportAccount(registry, account, own),
        pools: shared.pools.filter(({ id }) => used.has(id)),
        entries: own,
        service_networks: shared.service_networks.filter(isOwn),
        services: shared.services.filter(isOwn),
      }),
    ];
  });
  return {
    'index.json': toJson({
      ...shared,
      accounts: Object.fromEntries(accounts.map((account) => [account, `accounts/${account}.json`])),
    }),
    ...Object.fromEntries(files),
  };
}

type Row = Record<string, string>;

/** Where semicolons or tabs separate, a spreadsheet starts a cell after each of them and at each line, whatever the quotes. */
function withoutInnerFormulas(cell: string): string {
  return cell.replace(/([;\t\r\n][ "]*)(?=[-=+@\uff0d\uff1d\uff0b\uff20])/g, "$1'");
}

function row(prefix: string, status: string, scope: string, id: string, facts: Record<string, string | null>): Row {
  return {
    prefix,
    status,
    vrf: scope === DEFAULT_SCOPE || scope === 'public' ? '' : scope,
    description: id.slice(-200),
    comments: Object.entries(facts)
      .filter(([, value]) => value)
      .map(([key, value]) => `${key}: ${value}`)
      .join('; '),
  };
}

function entryRows(entry: ExportedEntry): Row[] {
  const { id, kind, scope, account_id, environment, owner, aws_id, description } = entry;
  const statusOf = (retired: string | null): string =>
    retired ? 'deprecated' : kind === 'reservation' ? 'reserved' : 'active';
  const reused = [entry, ...entry.blocks].filter(({ unrouted }) => unrouted).map((block) => cidr(block.cidr));
  // NetBox wants the prefixes of a table unique, and an unrouted block is routed only within its VPC.
  const tableOf = (block: string, usual: string): string =>
    reused.some((range) => contains(range, cidr(block))) ? id.slice(-100) : usual;
  const subnetRows = (subnet: ExportedSubnet, retired: string | null): Row[] =>
    [subnet.cidr, subnet.ipv6_cidr ?? []]
      .flat()
      .map((block) =>
        row(block, statusOf(retired), tableOf(block, scope), `${id}/${subnet.name}`, {
          kind: 'subnet',
          zone: subnet.zone,
          aws_id: subnet.aws_id,
        }),
      );
  return [
    row(entry.cidr, statusOf(entry.retired), tableOf(entry.cidr, scope), id, {
      kind,
      account_id,
      environment,
      owner,
      aws_id,
      description,
      unrouted: entry.unrouted,
    }),
    ...entry.blocks.map((block) =>
      row(block.cidr, statusOf(block.retired), tableOf(block.cidr, block.scope), `${id}/${block.name}`, {
        kind: 'block',
        unrouted: block.unrouted,
      }),
    ),
    ...entry.subnets.flatMap((subnet) => subnetRows(subnet, entry.retired)),
    ...entry.retired_subnets.flatMap((subnet) => subnetRows(subnet, subnet.retired)),
  ];
}

/** Only columns that NetBox imports, since it refuses a file with any other. The rest goes into `comments`. */
export function toCsv({ pools, reserved, unrouted, entries }: Exported): string {
  const rows = [
    ...pools.flatMap(({ id, scope, cidrs, region, environment, description, retired, aws_id }) =>
      cidrs.map((cidr) =>
        row(cidr, retired ? 'deprecated' : 'container', scope, id, {
          kind: 'pool',
          region,
          environment,
          aws_id,
          description,
        }),
      ),
    ),
    ...reserved.flatMap(({ id, scope, cidrs, description }) =>
      cidrs.map((cidr) => row(cidr, 'reserved', scope, id, { kind: 'reserved', description })),
    ),
    ...unrouted.flatMap(({ id, cidrs, description }) =>
      cidrs.map((cidr) => row(cidr, 'reserved', DEFAULT_SCOPE, id, { kind: 'unrouted', description })),
    ),
    ...entries.flatMap(entryRows),
  ];
  return stringify(rows, {
    header: true,
    columns: ['prefix', 'status', 'vrf', 'description', 'comments'],
    escape_formulas: true,
    cast: { string: withoutInnerFormulas },
  });
}

/** Labels are names, regions and families, none of which can hold a character that needs escaping. */
export function toPrometheus({ registry, pools }: Exported): string {
  const gauges: [string, string, (pool: ExportedPool) => string | undefined][] = [
    ['addresses', 'Addresses in the pool.', (pool) => pool.addresses],
    ['addresses_left', 'Addresses that the pool can still hand out.', (pool) => pool.addresses_left],
    [
      'largest_free_prefix',
      'Prefix length of the largest free block. Absent for a full pool.',
      (pool) => pool.largest_free?.split('/')[1],
    ],
  ];
  const lines = gauges.flatMap(([name, help, valueOf]) => [
    `# HELP cadastre_pool_${name} ${help}`,
    `# TYPE cadastre_pool_${name} gauge`,
    ...pools
      .filter((pool) => !pool.retired && valueOf(pool))
      .map((pool) => {
        const labels = Object.entries({
          registry,
          pool: pool.id,
          scope: pool.scope,
          family: pool.family,
          region: pool.region,
          environment: pool.environment,
        });
        return `cadastre_pool_${name}{${labels.map(([key, value]) => `${key}="${value ?? ''}"`).join(',')}} ${valueOf(pool)}`;
      }),
  ]);
  return `${lines.join('\n')}\n`;
}
