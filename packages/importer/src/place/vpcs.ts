import { contains, overlaps, type BlockSet, type Cidr } from '@cadastre/cidr';
import type { KeyPath } from '@cadastre/ground';
import { DEFAULT_SCOPE, scalars, yamlPath, type Entry, type Loaded } from '@cadastre/registry';
import type { Accounts } from './accounts';
import { descriptionOf, type Additions } from './additions';
import type { Item } from '../item';
import { awsIdOf } from '../json/values';
import { causeOf, noteAt } from '../notes';
import { scopeOfItem } from './nesting';
import { recordAwsId, type Recorded } from './recorded';

type Vpc = { id: string; file: string; path: KeyPath; blocks: { name?: string; cidr: Cidr }[] };

/** Adds items as `existing` entries and their subnets. */
export class VpcPlacer {
  private readonly vpcs = new Map<Item | string, Vpc>();
  /** The id of what an item is, where that is no `existing` entry: a managed VPC, say. */
  private readonly others = new Map<Item | undefined, string>();

  constructor(
    private readonly loaded: Loaded,
    private readonly additions: Additions,
    private readonly recorded: Recorded,
    private readonly accounts: Accounts,
    /** The ranges of the public pools. */
    private readonly publicRanges: BlockSet,
  ) {
    for (const entry of loaded.registry.entries.filter(({ kind }) => kind === 'existing'))
      for (const key of [entry.id, entry.awsId ?? entry.id]) this.vpcs.set(key, vpcOf(entry));
  }

  /** The VPC that the item lies in or names, if that is recorded. */
  around(item: Item): Vpc | undefined {
    return (item.parent && this.vpcs.get(item.parent)) ?? this.vpcs.get(item.vpcId ?? '');
  }

  /** The entry that has all of the item's parent, and keeps no record of others' subnets. */
  holderOf({ parent }: Item): string | undefined {
    return this.others.get(parent);
  }

  /** Returns what it could not record, as when the account or the region is not known. */
  existing(item: Item): Item | undefined {
    const [primary] = item.cidrs;
    const { byAwsId, withAwsId, placed } = this.recorded;
    const known = byAwsId.get(item.awsId);
    if (known) return this.complete(item, known);
    const place = item.isPartial
      ? "its VPC's primary block is not in these files; import that too"
      : this.accounts.placeOf(item);
    if (!primary) return item;
    if (typeof place === 'string') {
      // A row that names no account is just a range, and needs no word.
      const meant = item.account ?? item.accountId ?? item.typedAccountId ?? item.awsId;
      const message = `${primary.text} is only reserved, since ${place}`;
      if (meant && !this.recorded.blocks.has(`${scopeOfItem(item)} ${primary.text}`))
        this.additions.findings.push(noteAt(item.origin, 'only-reserved', message, causeOf(place)));
      return item;
    }
    const twin = placed.get(`${place.account} ${place.region} ${primary.text}`);
    // Two VPCs may well have one block in one account.
    if (twin && (!item.awsId || !withAwsId.has(twin))) return this.complete(item, twin);
    this.add(item, primary, place);
    return undefined;
  }

  private add(item: Item, primary: Cidr, { account, region }: { account: string; region: string }): void {
    const name = this.additions.add(item, 'existing', `${account}/${region}/`, [primary.text]);
    const scope = scopeOfItem(item);
    const vpc = {
      id: `${account}/${region}/${name}`,
      file: yamlPath(this.loaded.files, `accounts/${account}/${region}.yaml`),
      path: ['existing', name],
      blocks: [{ cidr: primary }],
    };
    const value = {
      cidr: primary.text,
      id: awsIdOf(item.awsId, 'vpc'),
      scope: scope === DEFAULT_SCOPE ? undefined : scope,
      description: descriptionOf(item, name),
      tags: Object.keys(item.tags ?? {}).length > 0 ? item.tags : undefined,
    };
    this.additions.edits.push({ file: vpc.file, path: vpc.path, value });
    for (const cidr of item.cidrs.slice(1)) this.addBlock(item, vpc, cidr);
    this.recorded.placed.set(`${account} ${region} ${primary.text}`, vpc.id);
    recordAwsId(this.recorded, vpc.id, item.awsId);
    this.vpcs.set(vpc.id, vpc);
    if (item.kind === 'vpc') this.vpcs.set(item, vpc);
  }

  private addBlock(item: Item, vpc: Vpc, cidr: Cidr): void {
    const name = this.additions.add(item, 'block', `${vpc.id}/`, [cidr.text], cidr.family);
    // In its VPC's scope, the public pool that it came from would take it for free.
    const scope = this.publicRanges.touching(cidr).length > 0 ? 'public' : undefined;
    this.additions.edits.push({
      file: vpc.file,
      path: [...vpc.path, 'blocks', name],
      value: { cidr: cidr.text, scope },
    });
    vpc.blocks.push({ name, cidr });
  }

  /** What is on record may have been given further blocks since. Returns those that its entry cannot take. */
  private complete(item: Item, id: string): Item | undefined {
    const vpc = this.vpcs.get(id);
    const place = id.split('/', 2).join(' ');
    const has = (cidr: Cidr): boolean =>
      vpc
        ? vpc.blocks.some((block) => block.cidr.text === cidr.text)
        : this.recorded.placed.has(`${place} ${cidr.text}`);
    const [there, fresh] = [item.cidrs.filter(has), item.cidrs.filter((cidr) => !has(cidr))];
    if (there.length > 0) this.additions.skipAsKnown({ ...item, cidrs: there }, `it is ${id} already`);
    if (!vpc) {
      if (item.kind === 'vpc') this.others.set(item, id);
      return fresh.length > 0 ? { ...item, cidrs: fresh, awsId: undefined } : undefined;
    }
    if (item.kind === 'vpc') this.vpcs.set(item, vpc);
    for (const cidr of fresh) {
      const other = vpc.blocks.find((block) => overlaps(block.cidr, cidr))?.cidr.text;
      if (other)
        this.additions.skip({ ...item, cidrs: [cidr] }, `it overlaps ${other} of ${id}, the same VPC; correct one`);
      else this.addBlock(item, vpc, cidr);
    }
    return undefined;
  }

  subnet(item: Item, vpc: Vpc): void {
    const [first, second] = item.cidrs;
    const isDualStack = item.cidrs.length === 2 && first?.family === 'ipv4' && second?.family === 'ipv6';
    if (!isDualStack) return item.cidrs.forEach((cidr, i) => this.addSubnet(item, vpc, cidr, i > 0));
    const name = this.addSubnet(item, vpc, first, false);
    const twin = this.recorded.placed.get(`${vpc.id} ${second.text}`);
    if (twin) return this.additions.skipAsKnown({ ...item, cidrs: [second] }, `it is ${twin} already`);
    // A subnet that is on record may have been given its /64 since.
    this.additions.addTo(item, 'subnet', `${vpc.id}/${name}`, [second.text]);
    this.additions.edits.push({ file: vpc.file, path: [...vpc.path, 'subnets', name, 'ipv6'], value: second.text });
    this.recorded.placed.set(`${vpc.id} ${second.text}`, `${vpc.id}/${name}`);
  }

  /** Returns the name that it is on record under. */
  private addSubnet(item: Item, vpc: Vpc, cidr: Cidr, isFurther: boolean): string {
    const twin = this.recorded.placed.get(`${vpc.id} ${cidr.text}`);
    if (twin) {
      this.additions.skipAsKnown({ ...item, cidrs: [cidr] }, `it is ${twin} already`);
      return twin.slice(vpc.id.length + 1);
    }
    const label = isFurther ? `${item.label} ${cidr.family}` : item.label;
    const name = this.additions.add(item, 'subnet', `${vpc.id}/`, [cidr.text], label);
    const value = {
      cidr: cidr.text,
      zone: scalars.zoneId.safeParse(item.zone).data,
      block: vpc.blocks.find((block) => contains(block.cidr, cidr))?.name,
      id: isFurther ? undefined : awsIdOf(item.awsId, 'subnet'),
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
