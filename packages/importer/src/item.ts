import type { Cidr } from '@cadastre/cidr';
import { warningAt, wholeFile, type Finding } from '@cadastre/ground';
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
  /** What people call it. */
  label?: string;
  description?: string;
  /** What the source says that it is. Left out, its nesting and its columns decide. */
  kind?: 'pool' | 'vpc' | 'subnet' | 'reserved';
  /** Set by sources that state their nesting. */
  parent?: Item;
  scope?: string;
  /** A name, or an id. */
  account?: string;
  accountId?: string;
  region?: string;
  environment?: string;
  owner?: string;
  awsId?: string;
  /** The VPC of a subnet. */
  vpcId?: string;
  zone?: string;
  tags?: Tags;
  /** A pool's further keys in network.yaml. Its source is a real pool, meant to serve requests. */
  keys?: Record<string, unknown>;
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

export function textsOf({ cidrs }: Item): string[] {
  return cidrs.map(({ text }) => text);
}

export function noteAt({ file, line }: Origin, rule: string, message: string): Finding {
  return warningAt(rule, wholeFile(file, { line, column: 1 }), message);
}

/** Every row is imported or gets one of these. */
export function skipped(origin: Origin, what: string, why: string): Finding {
  return noteAt(origin, 'not-imported', `${what} is not imported: ${why}`);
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
