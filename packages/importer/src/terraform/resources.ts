import { contains } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import type { Blocks } from '../blocks';
import { addBlocks, type Item, type Reading } from '../item';
import { awsIdOf, firstAccountId, firstRegion, listOf, placeInArn, recordsIn, textOf, type Json } from '../json/values';
import { skipped } from '../notes';
import { resolvedBlocks } from './pool';
import { FURTHER_BLOCK, IPAM, isOfInterest, labelOf, SUBNET, VPC, type Resource } from './resource';
import { ResourcePools } from './resource-pools';
import type { Scope } from './scopes';

/** Several states, and both halves of a plan, may have one resource. A managed one outranks a data source, which says less. */
function distinct(resources: readonly Resource[]): Resource[] {
  const identity = (resource: Resource): unknown => {
    const { type, values } = resource;
    const kind = [VPC, SUBNET].find((pattern) => pattern.test(type))?.source ?? type;
    return values.id ? `${kind} ${textOf(values.id)}` : resource;
  };
  return [...groupBy(resources, identity).values()].map((same) => {
    const first = same.find(({ isData }) => !isData) ?? (same[0] as Resource);
    const associations = same.flatMap(({ values }) => listOf(values.cidr_block_associations));
    return { ...first, values: { ...first.values, cidr_block_associations: associations } };
  });
}

function writtenBlocks(values: Json): unknown[] {
  const associated = recordsIn(values.cidr_block_associations).filter(({ state }) => state === 'associated');
  const { cidr_block, ipv6_cidr_block, ipv_6_cidr_block, ipv_6_cidr_blocks } = values;
  const others = [...associated.map((row) => row.cidr_block), ipv6_cidr_block, ipv_6_cidr_block];
  return [cidr_block, ...others, ...listOf(ipv_6_cidr_blocks)].filter(Boolean);
}

function blocksOf(resource: Resource, reading: Reading): Blocks | undefined {
  const { type, name, values, locate } = resource;
  const what = awsIdOf(values.id, '(vpc|subnet)') ?? `${type}.${name}`;
  const written = writtenBlocks(values);
  if (written.length > 0) return resolvedBlocks(written, what, locate, reading);
  const why = 'its block is known only once it is built; import the state then, or use "cadastre import --live"';
  return void reading.findings.push(skipped(locate(), what, why));
}

function placeOf({ values }: Resource): Pick<Item, 'accountId' | 'region'> {
  const arn = placeInArn(values.arn);
  return {
    // A shared VPC's ARN may be made of the reader's account.
    accountId: firstAccountId(values.owner_id, arn.account),
    region: firstRegion(arn.region, values.region, textOf(values.availability_zone)?.slice(0, -1)),
  };
}

/** Turns the VPCs among some resources into items, with their further blocks and their subnets. */
class ResourceVpcs {
  private readonly byId = new Map<unknown, Item>();
  private readonly byModule = new Map<string, Item[]>();

  constructor(
    private readonly pools: ResourcePools,
    private readonly reading: Reading,
  ) {}

  vpc(resource: Resource): void {
    const { values, module } = resource;
    const blocks = blocksOf(resource, this.reading);
    if (!blocks) return this.pools.markPoolOf(resource);
    const item: Item = {
      ...blocks,
      ...placeOf(resource),
      ...this.pools.scopeOf(values.ipv4_ipam_pool_id ?? values.ipv_4_ipam_pool_id),
      kind: 'vpc',
      isPartial: blocks.cidrs[0]?.family === 'ipv6',
      awsId: awsIdOf(values.id, 'vpc'),
      label: labelOf(resource),
    };
    this.reading.items.push(item);
    if (values.id) this.byId.set(values.id, item);
    if (!this.byModule.has(module)) this.byModule.set(module, []);
    this.byModule.get(module)?.push(item);
  }

  furtherBlock(resource: Resource): void {
    const { values, module } = resource;
    const blocks = blocksOf(resource, this.reading);
    if (!blocks) return this.pools.markPoolOf(resource);
    const beside = values.vpc_id ? [] : (this.byModule.get(module) ?? []);
    const vpc = this.byId.get(values.vpc_id) ?? (beside.length === 1 ? beside[0] : undefined);
    if (vpc) return addBlocks(vpc, blocks.cidrs, blocks);
    const scope = this.pools.scopeOf(values.ipv4_ipam_pool_id ?? values.ipv6_ipam_pool_id);
    const awsId = awsIdOf(values.vpc_id, 'vpc');
    this.reading.items.push({ ...blocks, ...scope, kind: 'vpc', isPartial: true, awsId, label: labelOf(resource) });
  }

  subnet(resource: Resource): void {
    const { values } = resource;
    const blocks = blocksOf(resource, this.reading);
    if (!blocks) return;
    this.reading.items.push({
      ...blocks,
      ...placeOf(resource),
      kind: 'subnet',
      parent: values.vpc_id ? this.byId.get(values.vpc_id) : this.vpcAround(blocks, resource),
      awsId: awsIdOf(values.id, 'subnet'),
      vpcId: awsIdOf(values.vpc_id, 'vpc'),
      zone: textOf(values.availability_zone_id),
      label: labelOf(resource),
    });
  }

  /** For a subnet whose VPC is yet to be built, and so has no id. */
  private vpcAround({ cidrs: [block] }: Blocks, { module }: Resource): Item | undefined {
    const holds = ({ cidrs }: Item): boolean => cidrs.some((range) => block && contains(range, block));
    return this.byModule.get(module)?.find(holds) ?? [...this.byModule.values()].flat().find(holds);
  }
}

/** Only blocks, ids, names and a pool's settings are taken. `scopeOfOther` knows the pools that modules make. */
export function readResources(
  resources: readonly Resource[],
  reading: Reading,
  scopeOfOther?: (pool: string) => Scope | undefined,
): void {
  const all = distinct(resources.filter(({ type }) => isOfInterest(type)));
  const ofType = (pattern: RegExp): Resource[] => all.filter(({ type }) => pattern.test(type));
  const pools = new ResourcePools(ofType(IPAM), reading, scopeOfOther);
  pools.read();
  const vpcs = new ResourceVpcs(pools, reading);
  for (const resource of ofType(VPC)) vpcs.vpc(resource);
  for (const resource of ofType(FURTHER_BLOCK)) vpcs.furtherBlock(resource);
  for (const resource of ofType(SUBNET)) vpcs.subnet(resource);
}
