import { readBlocks } from '../blocks';
import type { Item, Origin, Reading } from '../item';
import type { Locate } from '../json/file';
import { textOf, type Json } from '../json/values';
import { noteAt, skipped } from '../notes';
import { UNKNOWN } from './constants';

const REMEDY = 'import the output of "terraform show -json" or, if a variable is missing, the folder with its tfvars';

export function hasUnknown(value: unknown): boolean {
  return value === UNKNOWN || (typeof value === 'object' && value !== null && Object.values(value).some(hasUnknown));
}

/** A value that cannot be resolved is reported and left out. */
export function known(value: unknown, what: string, origin: Origin, { findings }: Reading): unknown {
  if (!hasUnknown(value)) return value ?? undefined;
  const message = `${what} is an expression that cannot be resolved here, and is left out; set it by hand, or ${REMEDY}`;
  findings.push(noteAt(origin, 'unresolved', message));
  return undefined;
}

/** As `readBlocks`, for values that may be expressions. */
export function resolvedBlocks(
  written: readonly unknown[],
  what: string,
  locate: Locate,
  reading: Reading,
): ReturnType<typeof readBlocks> {
  const texts = written.filter((value) => !hasUnknown(value)).map(textOf);
  const isUnresolved = texts.length < written.length;
  if (isUnresolved) {
    const part = texts.some(Boolean) ? `a block of ${what}` : what;
    reading.findings.push(skipped(locate(), part, `its cidr is an expression that cannot be resolved here; ${REMEDY}`));
  }
  return isUnresolved && !texts.some(Boolean) ? undefined : readBlocks(texts, what, locate, reading);
}

const unlessEmpty = (value: unknown): unknown =>
  typeof value === 'object' && Object.keys(value ?? {}).length === 0 ? undefined : value;

/** `keys` have the names of the aws-ia/ipam module, which are the provider's but for the name, the CIDRs and the shares. */
export function readPool(label: string, keys: Json, locate: Locate, reading: Reading, parent?: Item): Item | undefined {
  const written = [keys.cidr ?? []].flat();
  const size =
    written.length === 0 ? known(keys.netmask_length, `netmask_length of ${label}`, locate(), reading) : undefined;
  if (written.length === 0 && !size)
    return void reading.findings.push(
      skipped(locate(), `the pool ${label}`, 'it has neither a cidr nor a netmask_length'),
    );
  const blocks = size ? { origin: locate(), cidrs: [] } : resolvedBlocks(written, `the pool ${label}`, locate, reading);
  if (!blocks) return undefined;
  if (size) {
    const message = `${label} has only a length, so it is imported as a request; run "cadastre allocate" or, if IPAM has chosen its CIDR already, use "cadastre import --live" instead`;
    reading.findings.push(noteAt(blocks.origin, 'size-only', message));
  }
  // State has 0, "" and {} for what is not set.
  const get = (key: string): unknown =>
    unlessEmpty(known(keys[key], `${key} of ${label}`, blocks.origin, reading)) || undefined;
  const sizes = {
    default: get('allocation_default_netmask_length'),
    largest: get('allocation_min_netmask_length'),
    smallest: get('allocation_max_netmask_length'),
  };
  const locale = textOf(get('locale'));
  const item: Item = {
    ...blocks,
    label,
    parent,
    kind: 'pool',
    description: textOf(get('description')),
    region: locale === 'None' ? undefined : locale,
    keys: {
      name: get('name'),
      size,
      auto_import: get('auto_import'),
      sizes: Object.values(sizes).some(Boolean) ? sizes : undefined,
      required_tags: get('allocation_resource_tags'),
      share_with: get('ram_share_principals'),
      tags: get('tags'),
      ...(!parent && {
        source: get('public_ip_source') === 'amazon' ? 'amazon' : undefined,
        advertisable: get('publicly_advertisable'),
      }),
    },
  };
  reading.items.push(item);
  return item;
}
