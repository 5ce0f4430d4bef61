import {
  DEFAULT_QUOTAS,
  DEFAULT_SCOPE,
  expandLayout,
  familyOf,
  groupBy,
  warningAt,
  type Finding,
  type Quota,
  type Quotas,
  type Registry,
  type Subject,
} from '@cadastre/registry';

/** Warns where applying would pass a quota that is not recorded as raised. */
export function checkQuotas(registry: Registry): Finding[] {
  const findings: Finding[] = [];
  const check = (quota: Quota, count: number, subject: Subject, holder: string, things: string, own?: Quotas): void => {
    const limit = own?.[quota] ?? registry.network.quotas[quota] ?? DEFAULT_QUOTAS[quota];
    if (count <= limit) return;
    findings.push(
      warningAt(
        'quota',
        subject,
        `${holder} has ${count} ${things}, over AWS's quota of ${limit}; have it raised, then set quotas.${quota}`,
      ),
    );
  };

  const { ipam } = registry.network;
  if (ipam) {
    const byScope = groupBy(
      [...registry.pools.values()].filter((pool) => !pool.retired),
      (pool) => pool.scope,
    );
    check('scopes', new Set([DEFAULT_SCOPE, 'public', ...byScope.keys()]).size, ipam, 'the IPAM', 'scopes');
    for (const [scope, pools] of byScope) {
      check('pools_per_scope', pools.length, pools.at(-1) ?? ipam, `scope ${scope}`, 'pools');
      for (const pool of pools) check('cidrs_per_pool', pool.cidrs.length, pool, pool.id, 'CIDRs');
    }
  }
  const vpcs = registry.entries.filter(
    ({ kind, retired, awsId }) => !retired && (kind === 'vpc' || (kind === 'existing' && awsId)),
  );
  for (const inRegion of groupBy(vpcs, (vpc) => vpc.at.source).values()) {
    const last = inRegion.findLast(({ kind }) => kind === 'vpc');
    if (last)
      check(
        'vpcs_per_region',
        inRegion.length,
        last,
        `${last.account.id} in ${last.region}`,
        'VPCs',
        last.account.quotas,
      );
  }
  for (const vpc of vpcs) {
    if (vpc.kind !== 'vpc' || (vpc.blocks.length === 0 && vpc.subnets.length === 0 && !vpc.layout)) continue;
    const families = [vpc, ...vpc.blocks].filter((block) => !block.retired).map((block) => familyOf(registry, block));
    const ipv4 = families.filter((family) => family === 'ipv4').length;
    const subnets =
      vpc.subnets.filter((subnet) => !subnet.retired).length + (expandLayout(registry, vpc).subnets?.length ?? 0);
    check('ipv4_blocks_per_vpc', ipv4, vpc, vpc.id, 'IPv4 blocks', vpc.account.quotas);
    check('ipv6_blocks_per_vpc', families.length - ipv4, vpc, vpc.id, 'IPv6 blocks', vpc.account.quotas);
    check('subnets_per_vpc', subnets, vpc, vpc.id, 'subnets', vpc.account.quotas);
  }
  return findings;
}
