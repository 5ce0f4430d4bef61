import { isDefined } from '@cadastre/ground';
import { DEFAULT_SCOPE, type Tags } from '@cadastre/registry';
import { markAsInUse, readBlocks, type Blocks } from '../blocks';
import type { Item, Origin, Reading } from '../item';
import { firstRegion, usableTags } from '../json/values';
import { skipped } from '../notes';
import type { Node } from './tree';

export type Account = Pick<Item, 'accountId' | 'typedAccountId' | 'units'>;

const ASK_IPAM =
  'to record it, import the output of "aws ec2 get-ipam-resource-cidrs", or use "cadastre import --live"';

const namesIn = ({ list }: Node): string[] => list.map(({ name }) => name).filter(isDefined);
const flagIn = ({ text }: Node): true | undefined => text === 'true' || undefined;

function tagsIn({ list }: Node): Tags | undefined {
  const tags = usableTags(list.map((tag) => ({ key: tag.get('key').text, value: tag.get('value').text })));
  return Object.keys(tags).length > 0 ? tags : undefined;
}

function poolKeys(pool: Node): Record<string, unknown> {
  const sizes = {
    default: pool.get('allocationDefaultNetmaskLength').text,
    largest: pool.get('allocationMinNetmaskLength').text,
    smallest: pool.get('allocationMaxNetmaskLength').text,
  };
  const typed = Object.entries(sizes).map(([key, size]) => [key, Number(size) || undefined]);
  return {
    name: pool.get('name').text,
    auto_import: flagIn(pool.get('autoImport')),
    sizes: typed.some(([, size]) => size) ? Object.fromEntries(typed) : undefined,
    required_tags: tagsIn(pool.get('allocationResourceTags')),
    tags: tagsIn(pool.get('tags')),
  };
}

/** Turns one network-config.yaml into items. */
export class NetworkReader {
  private readonly pools = new Map<string | undefined, Item>();

  constructor(
    private readonly accounts: ReadonlyMap<string | undefined, Account>,
    private readonly reading: Reading,
  ) {}

  read(root: Node): void {
    for (const ipam of root.get('centralNetworkServices').get('ipams').list) this.ipam(ipam);
    for (const vpc of root.get('vpcs').list) this.vpc(vpc, 'vpc');
    // Every account of a template's targets has these same blocks, so they are no one account's.
    for (const template of root.get('vpcTemplates').list) this.vpc(template, 'reserved');
  }

  private blocks(owner: Node, what: string, written: readonly Node[]): Blocks | undefined {
    const given = written.filter(({ name }) => name);
    for (const { origin, unresolved } of given.filter(({ text }) => !text)) {
      const why = `the replacement "${unresolved}" has no value here; import replacements-config.yaml in the same run, with that value written out`;
      this.reading.findings.push(skipped(origin, `a block of ${what}`, why));
    }
    const resolved = given.filter(({ text }) => text);
    const locate = (cidr?: string): Origin => (resolved.find(({ text }) => text === cidr) ?? owner).origin;
    const texts = resolved.map(({ text }) => text);
    return resolved.length === 0 && given.length > 0 ? undefined : readBlocks(texts, what, locate, this.reading);
  }

  private ipam(ipam: Node): void {
    const read = ipam.get('pools').list.map((pool) => ({ pool, item: this.pool(pool) }));
    for (const { pool, item } of read) {
      if (!item) continue;
      const source = this.pools.get(pool.get('sourceIpamPool').name);
      let above = source;
      while (above && above !== item) above = above.parent;
      // Pools that name each other as their source have none.
      item.parent = above ? undefined : source;
      const scope = pool.get('scope').name;
      if (!item.parent) Object.assign(item, { scope: scope ?? DEFAULT_SCOPE, scopeId: scope ?? ipam.get('name').name });
    }
  }

  private pool(pool: Node): Item | undefined {
    const label = pool.get('name').name;
    const blocks = this.blocks(pool, `the pool ${label}`, pool.get('provisionedCidrs').list);
    if (!blocks) return undefined;
    const targets = pool.get('shareTargets');
    const item: Item = {
      ...blocks,
      label,
      kind: 'pool',
      description: pool.get('description').name,
      region: firstRegion(pool.get('locale').text),
      keys: poolKeys(pool),
      sharedWith: {
        accounts: namesIn(targets.get('accounts')).map((name) => this.accounts.get(name)?.accountId ?? name),
        units: namesIn(targets.get('organizationalUnits')),
      },
    };
    this.pools.set(label, item);
    this.reading.items.push(item);
    return item;
  }

  private allocatedByIpam(allocation: Node, what: string): void {
    const name = allocation.get('ipamPoolName').name;
    const why = `IPAM chose it from the pool "${name}", and the file does not say which; ${ASK_IPAM}`;
    this.reading.findings.push(skipped(allocation.origin, `a block of ${what}`, why));
    markAsInUse(this.pools.get(name), this.reading);
  }

  private vpc(vpc: Node, kind: 'vpc' | 'reserved'): void {
    const [label, account] = [vpc.get('name').name, vpc.get('account').name];
    const what = `the VPC ${label}`;
    const allocations = vpc.get('ipamAllocations').list;
    for (const allocation of allocations) this.allocatedByIpam(allocation, what);
    const sixes = vpc.get('ipv6Cidrs').list.map((block) => block.get('cidrBlock'));
    const written = [...vpc.get('cidrs').list, ...sixes].filter(({ name }) => name);
    const blocks = written.length > 0 || allocations.length === 0 ? this.blocks(vpc, what, written) : undefined;
    const item: Item | undefined = blocks && {
      ...blocks,
      units: [],
      ...this.accounts.get(account),
      kind,
      isPartial: blocks.cidrs[0]?.text !== vpc.get('cidrs').list[0]?.text,
      label,
      description: kind === 'reserved' ? 'a template, built in several accounts' : undefined,
      account,
      region: firstRegion(vpc.get('region').text),
      tags: tagsIn(vpc.get('tags')),
    };
    if (item) this.reading.items.push(item);
    for (const subnet of vpc.get('subnets').list) this.subnet(subnet, item);
  }

  private subnet(subnet: Node, parent: Item | undefined): void {
    const label = subnet.get('name').name;
    const written = [subnet.get('ipv4CidrBlock'), subnet.get('ipv6CidrBlock')].filter(({ name }) => name);
    const [allocation] = subnet.get('ipamAllocation').list;
    if (allocation) this.allocatedByIpam(allocation, `the subnet ${label}`);
    const blocks = written.length > 0 || !allocation ? this.blocks(subnet, `the subnet ${label}`, written) : undefined;
    if (blocks) this.reading.items.push({ ...blocks, kind: 'subnet', label, parent });
  }
}
