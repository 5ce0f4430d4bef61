import type { Cidr, Family } from '@cadastre/cidr';
import type { Place } from '@cadastre/ground';
import type { Tags } from '@cadastre/registry';

/**
 * What a plan shows and compares, by kind. `undefined` means unknown, and is never a difference;
 * `null` means that there is none.
 */
export interface Props {
  ipam: { regions: string[]; description?: string; private_gua: boolean; tags?: Tags };
  scope: { tags?: Tags };
  pool: {
    scope: string;
    family: Family;
    locale: string | null;
    /** Unknown until Amazon has chosen. */
    cidrs?: string[];
    /** Only while the CIDRs are unknown. */
    size?: number;
    source?: 'byoip' | 'amazon';
    advertisable?: boolean;
    description: string;
    auto_import: boolean;
    default_size: number | null;
    largest: number;
    smallest: number;
    required_tags: Tags;
    tags: Tags;
  };
  /** Holds, in a pool, a range that IPAM would otherwise take for free. */
  exclusion: { cidr: string; pool?: string };
  share: { principals: string[]; external: boolean; attached: boolean };
  reservation: { cidr: string; pool?: string; tags: Tags };
  vpc: { cidr: string; pool?: string; tags: Tags };
  block: { cidr?: string; pool?: string; source?: 'amazon'; ipv6_pool?: string };
  subnet: { cidr: string; zone?: string; ipv6?: string | null; tags: Tags };
}

export type Kind = keyof Props;

export interface ResourceOf<K extends Kind> {
  kind: K;
  /** Its identity. Names play no part in it. */
  key: string;
  /** The key that it has while part of its identity is unknown. */
  alias?: string;
  id: string;
  /** The stage that applies it. */
  environment: string;
  account: string;
  region: string;
  /** `id` is what its tag says, or would say. */
  props: Props[K] & { id?: string };
  /** The key of what it is in: a VPC, a pool, a scope or the IPAM. */
  parent?: string;
  /** The key of the IPAM pool that it is drawn from. */
  pool?: string;
  /** The keys of all that must exist before it, and outlast it. */
  needs: readonly string[];
  /** Its id in AWS. On a desired resource, the one to adopt. */
  awsId?: string;

  /** Desired only. `retired` is deleted, `optional` is kept up to date but not created, `given` must exist and is never changed. */
  intent?: 'retired' | 'optional' | 'given';
  at?: Place;
  /** Desired subnets only: the retired IPv6 blocks. A /64 is taken away only if it lies in one. */
  releases?: readonly Cidr[];
  /** Desired only: the keys of the tags that give way to a value which someone else has set. */
  yielding?: readonly string[];
  /** Desired only, in a change: the keys of the tags that are someone else's. They are shown, and never written. */
  kept?: readonly string[];
  /** Exclusions only: the key of the VPC or block that it stands and falls with. */
  follows?: string;

  /** Existing only: the registry whose tags it has, `null` for none, where that is not this one. */
  foreign?: string | null;
  /** Existing only: the VPC that AWS puts in every region. */
  isDefault?: boolean;
  /** Existing blocks only: the id of their VPC. */
  vpcId?: string;
  /** Existing only: the tags that others have set. `props` has the registry's. */
  otherTags?: Tags;
}

export type Resource = { [K in Kind]: ResourceOf<K> }[Kind];

export type Action = 'create' | 'update' | 'delete';

export interface ChangeOf<K extends Kind> {
  action: Action;
  kind: K;
  id: string;
  environment: string;
  /** For a deletion, the retired resource. */
  desired: ResourceOf<K>;
  existing?: ResourceOf<K>;
  /** It is planned against a base, so what AWS really has is not known. */
  unseen?: boolean;
}

export type Change = { [K in Kind]: ChangeOf<K> }[Kind];

export interface ChangeJson {
  action: Action;
  kind: Kind;
  id: string;
  environment: string;
  account: string;
  region: string;
  before: object | null;
  after: object | null;
  /** Against a base: apply leaves out what IPAM has allocated already. */
  depends_on_ipam?: true;
  /** Against a base: the tags that change only if no one else has set them. */
  unless_set?: readonly string[];
}

/** The tags of an adopted resource that a change sets or drops only if AWS has no value from someone else. */
export function tagsInDoubt({ action, unseen, desired, existing }: Change): string[] {
  const { awsId, yielding = [], kept = [] } = desired;
  if (!unseen || !awsId || action !== 'update') return [];
  const dropped = (existing?.yielding ?? []).filter((key) => !Object.hasOwn(tagsOf(desired), key));
  return [...yielding.filter((key) => !kept.includes(key)), ...dropped];
}

export function changeJson(change: Change): ChangeJson {
  const { action, kind, id, environment, desired, existing, unseen } = change;
  const inDoubt = tagsInDoubt(change);
  const { account, region } = desired;
  return {
    action,
    kind,
    id,
    environment,
    account,
    region,
    before: existing?.props ?? null,
    after: action === 'delete' ? null : desired.props,
    ...(unseen && kind === 'exclusion' && { depends_on_ipam: true }),
    ...(inDoubt.length > 0 && { unless_set: inDoubt }),
  };
}

export const IPAM_KEY: string = 'ipam';

export function scopeKey(name: string): string {
  return `scope ${name}`;
}

export function shareKey(poolKey: string): string {
  return `share of ${poolKey}`;
}

/** These live in the IPAM account, whichever team they are for. */
export function isIpamKind(kind: Kind): boolean {
  return kind !== 'vpc' && kind !== 'block' && kind !== 'subnet';
}

export function exclusionKey(poolKey: string, cidr: string): string {
  return `exclusion in ${poolKey} of ${cidr}`;
}

/** The key of the VPC that a resource is, or is a part of. */
export function vpcKeyOf({ kind, key, parent }: Resource): string | undefined {
  return kind === 'vpc' ? key : kind === 'block' || kind === 'subnet' || kind === 'exclusion' ? parent : undefined;
}

/** The ranges that it has, as far as they are known. */
export function rangesOf({ props }: Resource): string[] {
  if ('cidrs' in props) return props.cidrs ?? [];
  return 'cidr' in props && props.cidr ? [props.cidr] : [];
}

export function tagsOf({ props }: Resource): Tags {
  return ('tags' in props && props.tags) || {};
}
