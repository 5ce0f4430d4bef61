import { contains, type Cidr } from '@cadastre/cidr';
import type { KeyPath } from '@cadastre/ground';
import { DEFAULT_SCOPE, scalars, yamlPath, type Entry, type Loaded } from '@cadastre/registry';
import type { Accounts } from './accounts';
import { descriptionOf, type Additions } from './additions';
import { noteAt, type Item } from '../item';
import { scopeOfItem } from './nesting';
import { recordAwsId, type Recorded } from './recorded';

type Vpc = { id: string; file: string; path: KeyPath; blocks: { name?: string; cidr: Cidr }[] };

/** Adds items as `existing` entries and their subnets. */
export class VpcPlacer {
  private readonly vpcs = new Map<Item | string, Vpc>();

  constructor(
    private readonly loaded: Loaded,
    private readonly additions: Additions,
    private readonly recorded: Recorded,
    private readonly accounts: Accounts,
  ) {
    for (const entry of loaded.registry.entries.filter(({ kind }) => kind === 'existing'))
      for (const key of [entry.id, entry.awsId ?? entry.id]) this.vpcs.set(key, vpcOf(entry));
  }

  /** The VPC that the item lies in or names, if that is recorded. */
  around(item: Item): Vpc | undefined {
    return (item.parent && this.vpcs.get(item.parent)) ?? this.vpcs.get(item.vpcId ?? '');
  }

  /** False if its account or its region is not known. */
  existing(item: Item): boolean {
    const [primary, ...others] = item.cidrs;
    if (!primary) return false;
    const place = this.accounts.placeOf(item);
    if (typeof place === 'string') {
      // A row that names no account is just a range, and needs no word.
      const meant = item.account ?? item.accountId ?? item.awsId;
      if (meant && !this.recorded.blocks.has(`${scopeOfItem(item)} ${primary.text}`))
        this.additions.findings.push(
          noteAt(item.origin, 'only-reserved', `${primary.text} is only reserved, since ${place}`),
        );
      return false;
    }
    const { account, region } = place;
    const key = `${account} ${region} ${primary.text}`;
    const { byAwsId, withAwsId, placed } = this.recorded;
    const twin = byAwsId.get(item.awsId) ?? placed.get(key);
    const vpc = this.vpcs.get(twin ?? '');
    if (vpc && item.kind === 'vpc') this.vpcs.set(item, vpc);
    // Two VPCs may well have one block in one account.
    if (twin && (byAwsId.has(item.awsId) || !item.awsId || !withAwsId.has(twin))) {
      this.additions.skip(item, `it is ${twin} already`);
      if (vpc && item.kind === 'vpc') this.addNewBlocks(item, vpc);
      return true;
    }

    const name = this.additions.add(item, 'existing', `${account}/${region}/`, [primary.text]);
    const id = `${account}/${region}/${name}`;
    const blocks = others.map((cidr) => ({
      cidr,
      name: this.additions.add(item, 'block', `${id}/`, [cidr.text], cidr.family),
    }));
    const [file, path, scope] = [
      yamlPath(this.loaded.files, `accounts/${account}/${region}.yaml`),
      ['existing', name],
      scopeOfItem(item),
    ];
    const value = {
      cidr: primary.text,
      id: validId(item.awsId, 'vpc'),
      scope: scope === DEFAULT_SCOPE ? undefined : scope,
      description: descriptionOf(item, name),
      tags: Object.keys(item.tags ?? {}).length > 0 ? item.tags : undefined,
      blocks:
        blocks.length > 0
          ? Object.fromEntries(blocks.map((block) => [block.name, { cidr: block.cidr.text }]))
          : undefined,
    };
    this.additions.edits.push({ file, path, value });
    const copy = this.recorded.reservedBefore.get(`${scope} ${primary.text}`);
    if (copy)
      this.additions.findings.push(
        noteAt(
          item.origin,
          'recorded-twice',
          `${id} is also the reserved range ${copy} (${primary.text}); remove that from ${this.loaded.registry.network.at.source.file}`,
        ),
      );
    placed.set(key, id);
    recordAwsId(this.recorded, id, item.awsId);
    if (item.kind === 'vpc') this.vpcs.set(item, { id, file, path, blocks: [{ cidr: primary }, ...blocks] });
    return true;
  }

  /** A recorded VPC may have been given further blocks since. */
  private addNewBlocks(item: Item, vpc: Vpc): void {
    for (const cidr of item.cidrs.slice(1)) {
      if (vpc.blocks.some((block) => block.cidr.text === cidr.text)) continue;
      const name = this.additions.add(item, 'block', `${vpc.id}/`, [cidr.text], cidr.family);
      this.additions.edits.push({ file: vpc.file, path: [...vpc.path, 'blocks', name], value: { cidr: cidr.text } });
      vpc.blocks.push({ name, cidr });
    }
  }

  subnet(item: Item, vpc: Vpc): void {
    const [first, second] = item.cidrs;
    const isDualStack = item.cidrs.length === 2 && first?.family === 'ipv4' && second?.family === 'ipv6';
    if (!isDualStack) return item.cidrs.forEach((cidr, i) => this.addSubnet(item, vpc, cidr, i > 0));
    const name = this.addSubnet(item, vpc, first, false);
    const twin = this.recorded.placed.get(`${vpc.id} ${second.text}`);
    if (twin) return this.additions.skip({ ...item, cidrs: [second] }, `it is ${twin} already`);
    // A subnet that is on record may have been given its /64 since.
    this.additions.addTo(item, 'subnet', `${vpc.id}/${name}`, [second.text]);
    this.additions.edits.push({ file: vpc.file, path: [...vpc.path, 'subnets', name, 'ipv6'], value: second.text });
    this.recorded.placed.set(`${vpc.id} ${second.text}`, `${vpc.id}/${name}`);
  }

  /** Returns the name that it is on record under. */
  private addSubnet(item: Item, vpc: Vpc, cidr: Cidr, isFurther: boolean): string {
    const twin = this.recorded.placed.get(`${vpc.id} ${cidr.text}`);
    if (twin) {
      this.additions.skip({ ...item, cidrs: [cidr] }, `it is ${twin} already`);
      return twin.slice(vpc.id.length + 1);
    }
    const label = isFurther ? `${item.label} ${cidr.family}` : item.label;
    const name = this.additions.add(item, 'subnet', `${vpc.id}/`, [cidr.text], label);
    const value = {
      cidr: cidr.text,
      zone: scalars.zoneId.safeParse(item.zone).data,
      block: vpc.blocks.find((block) => contains(block.cidr, cidr))?.name,
      id: isFurther ? undefined : validId(item.awsId, 'subnet'),
      description: descriptionOf(item, name),
    };
    this.additions.edits.push({ file: vpc.file, path: [...vpc.path, 'subnets', name], value });
    this.recorded.placed.set(`${vpc.id} ${cidr.text}`, `${vpc.id}/${name}`);
    return name;
  }
}

function vpcOf({ id, at, cidr, blocks }: Entry): Vpc {
  return {
    id,
    file: at.source.file,
    path: at.path,
    blocks: [{ name: undefined, cidr }, ...blocks].flatMap((block) =>
      block.cidr ? [{ name: block.name, cidr: block.cidr }] : [],
    ),
  };
}

function validId(id: string | undefined, prefix: string): string | undefined {
  return id && new RegExp(`^${prefix}-[0-9a-z]+$`).test(id) ? id : undefined;
}
