import { ADDRESS_BITS, contains } from '@cadastre/cidr';
import { groupBy, ownValue } from '@cadastre/ground';
import {
  DEFAULT_SCOPE,
  NETWORK_STAGE,
  poolIdentity,
  principalOf,
  UNIQUE_LOCAL,
  type Ipam,
  type Pool,
  type Registry,
} from '@cadastre/registry';
import { IPAM_KEY, scopeKey, shareKey, type Resource } from './resource';
import { yieldingTags } from './tags';

type Home = Pick<Resource, 'account' | 'region'>;

function poolResources(registry: Registry, pool: Pool, home: Home): Resource[] {
  const parent = registry.pools.get(pool.parent ?? '');
  const pending = pool.cidrs.length === 0;
  if (pending && (parent || pool.source !== 'amazon')) return [];
  const key = poolIdentity(registry, pool);
  const above = parent ? poolIdentity(registry, parent) : scopeKey(pool.scope);
  const common = { ...home, id: pool.id, at: pool.at, environment: pool.environment ?? NETWORK_STAGE };
  const alias = poolIdentity(registry, { ...pool, cidrs: [] });
  const principals = [...new Set(pool.shareWith.flatMap((name) => principalOf(registry, name)?.value ?? []))]
    .filter((value) => value !== home.account)
    .sort();
  return [
    {
      ...common,
      kind: 'pool',
      key,
      alias,
      parent: above,
      needs: [above, IPAM_KEY],
      awsId: pool.awsId,
      yielding: yieldingTags(pool),
      intent: pool.retired ? 'retired' : undefined,
      props: {
        id: pool.id,
        scope: pool.scope,
        family: pool.family,
        locale: pool.region ?? null,
        ...(pending ? { size: pool.size } : { cidrs: pool.cidrs.map(({ text }) => text) }),
        ...(pool.source && { source: pool.source, advertisable: pool.advertisable }),
        description: pool.description,
        auto_import: pool.autoImport,
        default_size: pool.sizes.default ?? null,
        largest: pool.sizes.largest ?? 0,
        smallest: pool.sizes.smallest ?? ADDRESS_BITS[pool.family],
        required_tags: pool.requiredTags,
        tags: pool.tags,
      },
    },
    {
      ...common,
      kind: 'share',
      key: shareKey(key),
      alias: shareKey(alias),
      parent: key,
      needs: [key],
      // A share that loses its last principal is emptied, not deleted: only what is retired is.
      intent: pool.retired ? 'retired' : principals.length === 0 ? 'optional' : undefined,
      props: { id: pool.id, principals, external: false, attached: true },
    },
  ];
}

function scopeResources(ipam: Ipam, pools: readonly Pool[], home: Home): Resource[] {
  return [...groupBy(pools, (pool) => pool.scope)].flatMap(([name, inScope]): Resource[] => {
    const awsId = ownValue(ipam.scopes, name);
    // An IPAM comes with these two.
    if (!awsId && (name === DEFAULT_SCOPE || name === 'public')) return [];
    const intent = awsId ? 'given' : inScope.every((pool) => pool.retired) ? 'retired' : undefined;
    return [
      {
        ...home,
        kind: 'scope',
        key: scopeKey(name),
        id: name,
        at: inScope[0]?.at,
        environment: NETWORK_STAGE,
        parent: IPAM_KEY,
        needs: [IPAM_KEY],
        awsId,
        intent,
        props: { id: name, tags: { Name: name } },
      },
    ];
  });
}

/** The IPAM with its scopes, pools and shares. Without `ipam`, pools exist only in git. */
export function ipamResources(registry: Registry): Resource[] {
  const { ipam, name } = registry.network;
  const account = registry.accounts.get(ipam?.account ?? '')?.awsId;
  if (!ipam || !account) return [];
  const home = { account, region: ipam.homeRegion };
  const pools = [...registry.pools.values()];
  const live = pools.filter((pool) => !pool.retired);
  const props = {
    regions: [...new Set([ipam.homeRegion, ...live.flatMap((pool) => pool.region ?? [])])].sort(),
    private_gua: live.some(
      ({ scope, cidrs }) =>
        scope !== 'public' && cidrs.some((range) => range.family === 'ipv6' && !contains(UNIQUE_LOCAL, range)),
    ),
    ...(!ipam.awsId && { id: ipam.id, description: ipam.description, tags: { Name: name, ...ipam.tags } }),
  };
  const intent = ipam.awsId ? 'given' : ipam.retired ? 'retired' : undefined;
  return [
    {
      ...home,
      kind: 'ipam',
      key: IPAM_KEY,
      id: ipam.id,
      at: ipam.at,
      environment: NETWORK_STAGE,
      needs: [],
      awsId: ipam.awsId,
      intent,
      props,
    },
    ...scopeResources(ipam, pools, home),
    ...pools.flatMap((pool) => poolResources(registry, pool, home)),
  ];
}
