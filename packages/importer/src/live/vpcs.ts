import {
  blocksOf,
  isOwnedBy,
  listOwnVpcs,
  listSubnets,
  type Aws,
  type AwsSubnet as Subnet,
  type AwsVpc as Vpc,
  type Target,
} from '@cadastre/aws';
import { cidr, overlaps } from '@cadastre/cidr';
import { allOf, groupBy, type Finding } from '@cadastre/ground';
import { scopeOf, type Entry, type Registry } from '@cadastre/registry';
import { readResource } from '../json/described';
import { originOf, type Item, type Origin, type Reading } from '../item';
import { skipped } from '../notes';

/** What to say of a VPC with this registry's tags, and of the subnets in it that lack them. */
function notesOnOwn(origin: Origin, vpc: Vpc, foreign: readonly Subnet[], entry: Entry | undefined): Finding[] {
  if (!entry) {
    const why = "it has this registry's tags, but git does not mention it; add it back under vpcs, or delete it";
    return [skipped(origin, `${vpc.VpcId} (${vpc.CidrBlock})`, why)];
  }
  const adopted = new Set(entry.subnets.map(({ awsId }) => awsId));
  const why = `it lies in ${entry.id}, which apply manages; to adopt it, add it under subnets there with its id`;
  return foreign
    .filter(({ SubnetId }) => !adopted.has(SubnetId))
    .map(({ SubnetId, CidrBlock = 'IPv6' }) => skipped(origin, `${SubnetId} (${CidrBlock})`, why));
}

/** Blocks that someone has attached to a managed VPC. Only its owners can say that apply should manage them, so they go on record. */
function attachedByHand(registry: Registry, target: Target, vpc: Vpc, entry: Entry): Item[] {
  const known = new Set(entry.blocks.map((block) => block.cidr?.text));
  const awaitsAmazon = entry.blocks.some((block) => block.amazon && !block.cidr);
  return blocksOf(vpc)
    .filter((block) => block.cidr && !known.has(block.cidr) && !(block.amazon && awaitsAmazon))
    .map((block) => ({
      origin: originOf(target),
      kind: 'vpc',
      cidrs: [cidr(block.cidr)],
      label: `${entry.name} ${block.cidr}`,
      description: `a secondary block of ${vpc.VpcId}`,
      scope: scopeOf(registry, entry, entry),
      accountId: target.account,
      region: target.region,
    }));
}

/** The VPCs and subnets of one account in one region. */
export async function readTarget(
  aws: Aws,
  registry: Registry,
  target: Target,
  entries: readonly Entry[] = [],
): Promise<Reading> {
  const reading: Reading = { items: [], findings: [] };
  const [vpcs, subnets] = await allOf([listOwnVpcs(aws, target), listSubnets(aws, target)]);
  const inPools = (text = ''): boolean =>
    [...registry.pools.values()].some(({ cidrs }) => cidrs.some((range) => overlaps(range, cidr(text))));
  const [origin, place] = [originOf(target), { accountId: target.account, region: target.region }];
  const isOurs = ({ Tags }: Vpc | Subnet): boolean => isOwnedBy(registry.network.name, Tags);
  const byBlock = new Map(entries.filter(({ kind }) => kind === 'vpc').map((entry) => [entry.cidr?.text, entry]));
  const byVpc = groupBy(subnets, ({ VpcId }) => VpcId);
  for (const vpc of vpcs) {
    const inside = byVpc.get(vpc.VpcId) ?? [];
    const entry = byBlock.get(vpc.CidrBlock);
    const isAdopted = entry !== undefined && entry.awsId === vpc.VpcId;
    if (isOurs(vpc) || isAdopted) {
      const foreign = inside.filter((subnet) => !isOurs(subnet));
      reading.findings.push(...notesOnOwn(origin, vpc, foreign, entry));
      if (entry) reading.items.push(...attachedByHand(registry, target, vpc, entry));
    } else if (vpc.IsDefault && !inPools(vpc.CidrBlock) && blocksOf(vpc).length === 0)
      reading.findings.push(skipped(origin, vpc.VpcId ?? '', 'it is a default VPC, outside every pool'));
    else for (const resource of [vpc, ...inside]) readResource({ ...resource }, () => origin, reading, place);
  }
  return reading;
}
