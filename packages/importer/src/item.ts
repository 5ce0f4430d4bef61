import type { Cidr } from '@cadastre/cidr';
import type { Finding } from '@cadastre/ground';
import type { Edit, Tags } from '@cadastre/registry';

export interface Origin {
  file: string;
  line: number;
}

/** One block of the estate, as any source describes it. */
export interface Item {
  origin: Origin;
  /** A pool may have several, or none but a size in `keys`. */
  cidrs: Cidr[];
  /** By CIDR, for those that stand elsewhere than at `origin`. */
  origins?: Map<string, Origin>;
  /** What people call it. */
  label?: string;
  description?: string;
  /** What the source says that it is. Left out, its nesting and its columns decide. */
  kind?: 'pool' | 'vpc' | 'subnet' | 'reserved';
  /** Of a VPC: the source has only further blocks of it, and not its primary one. */
  isPartial?: boolean;
  /** Of a VPC: it is the one that AWS puts in every region, and is worth recording only inside a pool. */
  isDefault?: boolean;
  /** Set by sources that state their nesting. */
  parent?: Item;
  scope?: string;
  /** What tells its scope from others in the source, which may not say what that scope is. */
  scopeId?: string;
  /** Its scope is a VRF, whose blocks a global container holds too. */
  inVrf?: boolean;
  /** The IPAM pool that it was allocated from. */
  poolId?: string;
  account?: string;
  accountId?: string;
  /** The id as the source has it. Without `accountId`, it is damaged. */
  typedAccountId?: string;
  /** The names of the organisational units around its account, outermost first. */
  units?: string[];
  region?: string;
  /** The region as the source has it. Without `region`, it is no region's code. */
  typedRegion?: string;
  environment?: string;
  owner?: string;
  awsId?: string;
  /** The VPC of a subnet. */
  vpcId?: string;
  zone?: string;
  tags?: Tags;
  /** A pool's further keys in network.yaml. Its source is a real pool, meant to serve requests. */
  keys?: Record<string, unknown>;
  /** Whom a pool is shared with, by names that the registry may or may not know. A unit is its path. */
  sharedWith?: { accounts: string[]; units: string[] };
}

/** For rows that do not say where they are. */
export interface Defaults {
  account?: string;
  region?: string;
  environment?: string;
}

export interface Reading {
  items: Item[];
  findings: Finding[];
  /** What else the registry needs for the items to work. */
  edits?: Edit[];
}

/** Where something that was read from AWS is said to stand. */
export function originOf({ account, region }: { account: string; region: string }): Origin {
  return { file: `aws:${account}/${region}`, line: 1 };
}

export function originOfBlock({ origin, origins }: Pick<Item, 'origin' | 'origins'>, text: string | null): Origin {
  return origins?.get(text ?? '') ?? origin;
}

/** Gives an item further blocks, which stand in another place. One that it has from a place already keeps that. */
export function addBlocks(item: Item, cidrs: readonly Cidr[], from: Pick<Item, 'origin' | 'origins'>): void {
  for (const cidr of cidrs.filter(({ text }) => !item.origins?.has(text))) {
    item.cidrs.push(cidr);
    (item.origins ??= new Map()).set(cidr.text, originOfBlock(from, cidr.text));
  }
}

export function textsOf({ cidrs }: Item): string[] {
  return cidrs.map(({ text }) => text);
}

/** A label as a name of the registry, or nothing if no letter or digit is left. */
export function slug(label: string | undefined): string | undefined {
  const plain = label
    ?.normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[^a-z0-9_]+/g, '-');
  return (
    plain
      ?.replace(/^[-_]+/, '')
      .slice(0, 56)
      .replace(/[-_]+$/, '') || undefined
  );
}
