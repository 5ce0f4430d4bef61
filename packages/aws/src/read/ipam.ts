import { ADDRESS_BITS, cidr, compareCidrs, parseCidr } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import { IPAM_KEY, scopeKey, shareKey, type ResourceOf } from '@cadastre/planner';
import { DEFAULT_SCOPE } from '@cadastre/registry';
import type { Aws, Target } from '../client';
import type * as sdk from '../sdk';
import { KEY_TAG, marksOf, splitTags, tagRecord } from '../tags';
import { readAllocations, type Detail } from './allocations';
import type { Inventory } from './inventory';
import {
  idInArn,
  isProvisioned,
  listAssociations,
  listIpams,
  listPoolCidrs,
  listPools,
  listScopes,
  listShares,
  localeOf,
  unlessGone,
} from './lists';

type Pool = ResourceOf<'pool'>;

const exists = ({ State }: { State?: string }): boolean => State !== 'delete-complete';

/** Adds the IPAM and its scopes, and returns each scope's name by id. */
function addScopes(
  inventory: Inventory,
  home: Target,
  ipam: sdk.Ipam,
  scopes: readonly sdk.IpamScope[],
): Map<string, string> {
  const tags = tagRecord(ipam.Tags);
  const marks = marksOf(inventory.registry, ipam.IpamId ?? '', tags);
  const regions = (ipam.OperatingRegions ?? []).map(({ RegionName = '' }) => RegionName).sort();
  const { tags: own, otherTags } = splitTags(inventory.registry, tags);
  const props = {
    id: marks.id,
    regions,
    description: ipam.Description ?? '',
    private_gua: ipam.EnablePrivateGua ?? false,
    tags: own,
  };
  inventory.add(
    { ...home, ...marks, otherTags, kind: 'ipam', key: IPAM_KEY, needs: [], props },
    ipam.State,
    ipam.StateMessage,
  );

  const names = new Map<string, string>();
  for (const scope of scopes.filter(({ IpamArn }) => IpamArn === ipam.IpamArn)) {
    const scopeTags = tagRecord(scope.Tags);
    const scopeMarks = marksOf(inventory.registry, scope.IpamScopeId ?? '', scopeTags);
    const given = inventory.adopted.get(scopeMarks.awsId);
    if (scope.IsDefault && !given) continue;
    const name = given?.id ?? scopeMarks.id;
    names.set(scopeMarks.awsId ?? '', name);
    const scopeProps = given ? {} : { id: name, tags: splitTags(inventory.registry, scopeTags).tags };
    inventory.add(
      {
        ...home,
        ...scopeMarks,
        kind: 'scope',
        key: scopeKey(name),
        parent: IPAM_KEY,
        needs: [IPAM_KEY],
        props: scopeProps,
      },
      scope.State,
    );
  }
  for (const [name, id = ''] of [
    [DEFAULT_SCOPE, ipam.PrivateDefaultScopeId],
    ['public', ipam.PublicDefaultScopeId],
  ] as const) {
    if (names.has(id) || [...names.values()].includes(name)) continue;
    names.set(id, name);
    inventory.ids.set(scopeKey(name), id);
  }
  return names;
}

function poolResource(
  inventory: Inventory,
  home: Target,
  pool: sdk.IpamPool,
  rows: readonly sdk.IpamPoolCidr[],
  scope: string,
  parent?: Pool,
): Pool {
  const tags = tagRecord(pool.Tags);
  const marks = marksOf(inventory.registry, pool.IpamPoolId ?? '', tags);
  const cidrs = rows
    .filter(isProvisioned)
    .map(({ Cidr = '' }) => cidr(Cidr))
    .sort(compareCidrs)
    .map(({ text }) => text);
  // AWS does not keep the order of a pool's CIDRs, so which is first comes from the tag, or from the entry that adopts it.
  const adopter = inventory.adopted.get(marks.awsId);
  const wanted = adopter?.kind === 'pool' ? adopter.props.cidrs?.[0] : undefined;
  const first =
    parseCidr(tags[KEY_TAG] ?? '').cidr?.text ?? cidrs.find((text) => text === wanted) ?? cidrs[0] ?? marks.id;
  const above = parent?.key ?? `pool ${scope}`;
  const family = pool.AddressFamily ?? 'ipv4';
  const { tags: own, otherTags } = splitTags(inventory.registry, tags);
  return {
    ...home,
    ...marks,
    otherTags,
    kind: 'pool',
    key: `${above} ${first}`,
    alias: `${above} ${marks.id}`,
    parent: parent?.key ?? scopeKey(scope),
    needs: [],
    props: {
      id: marks.id,
      scope,
      family,
      cidrs,
      locale: localeOf(pool),
      source: pool.PublicIpSource,
      advertisable: pool.PubliclyAdvertisable,
      description: pool.Description ?? '',
      auto_import: pool.AutoImport ?? false,
      default_size: pool.AllocationDefaultNetmaskLength ?? null,
      largest: pool.AllocationMinNetmaskLength ?? 0,
      smallest: pool.AllocationMaxNetmaskLength ?? ADDRESS_BITS[family],
      required_tags: tagRecord(pool.AllocationResourceTags),
      tags: own,
    },
  };
}

async function addShares(
  aws: Aws,
  home: Target,
  inventory: Inventory,
  pools: ReadonlyMap<string | undefined, Pool>,
): Promise<void> {
  const [shares, associations] = await Promise.all([listShares(aws, home), listAssociations(aws, home)]);
  const byShare = groupBy(associations, (association) => association.resourceShareArn);
  for (const share of shares.filter(({ status }) => status !== 'DELETED')) {
    const tags = tagRecord(share.tags?.map(({ key, value }) => ({ Key: key, Value: value })));
    const marks = marksOf(inventory.registry, share.resourceShareArn ?? '', tags);
    const rows = byShare.get(marks.awsId) ?? [];
    const entities = (type: string): string[] =>
      rows
        .filter((row) => row.associationType === type && /^(ASSOCIAT|SUSPEND|RESTOR)/.test(row.status ?? ''))
        .map(({ associatedEntity = '' }) => associatedEntity)
        .sort();
    const resources = entities('RESOURCE').map(idInArn);
    const ours = marks.foreign === undefined;
    for (const id of ours ? [tags[KEY_TAG]] : resources.filter((resource) => pools.has(resource))) {
      const pool = pools.get(id);
      const props = {
        id: marks.id,
        principals: entities('PRINCIPAL'),
        external: share.allowExternalPrincipals ?? true,
        attached: resources.includes(id ?? ''),
      };
      // Someone else's share of a pool is no obstacle to this registry's own.
      const key = ours && pool ? shareKey(pool.key) : `share ${marks.awsId}`;
      const busy = rows.find(({ status }) => status?.endsWith('ATING'))?.status;
      inventory.add(
        {
          ...home,
          ...marks,
          kind: 'share',
          key,
          alias: ours && pool?.alias ? shareKey(pool.alias) : undefined,
          parent: pool?.key,
          needs: [],
          props,
        },
        busy ?? share.status,
        share.statusMessage,
      );
    }
  }
}

/** The IPAM of the home region, with its scopes, pools and shares, and the allocations in the pools that `detailed` picks. */
export async function readIpam(
  aws: Aws,
  home: Target,
  inventory: Inventory,
  detailed: (pool: Pool) => Detail,
): Promise<void> {
  const [ipams, scopes, allPools] = await Promise.all([
    listIpams(aws, home),
    listScopes(aws, home),
    listPools(aws, home),
  ]);
  const ipam = ipams.find(
    (found) =>
      exists(found) &&
      (found.IpamRegion ?? home.region) === home.region &&
      (found.OwnerId ?? home.account) === home.account,
  );
  if (!ipam) return;
  const names = addScopes(inventory, home, ipam, scopes.filter(exists));

  const listed = allPools
    .filter((pool) => exists(pool) && names.has(idInArn(pool.IpamScopeArn)))
    .sort((a, b) => (a.PoolDepth ?? 0) - (b.PoolDepth ?? 0));
  const rows = await Promise.all(listed.map(({ IpamPoolId = '' }) => unlessGone(listPoolCidrs(aws, home, IpamPoolId))));
  const pools = new Map<string | undefined, Pool>();
  listed.forEach((pool, i) => {
    const parent = pools.get(pool.SourceIpamPoolId);
    // Without its parent, a pool's identity would be mistaken for that of a top-level one.
    if (pool.SourceIpamPoolId && !parent) return;
    const resource = poolResource(
      inventory,
      home,
      pool,
      rows[i] ?? [],
      names.get(idInArn(pool.IpamScopeArn)) ?? '',
      parent,
    );
    pools.set(resource.awsId, resource);
    inventory.add(
      resource,
      rows[i]?.find(({ State }) => State?.startsWith('pending'))?.State ?? pool.State,
      pool.StateMessage,
    );
  });
  await Promise.all([
    addShares(aws, home, inventory, pools),
    ...[...pools.values()].map((pool) => readAllocations(aws, home, inventory, pool, detailed(pool))),
  ]);
}
