import { blocksOf, listSubnets, listVpcs, subnetBlocks, tagRecord, type Aws } from '@cadastre/aws';
import { ADDRESS_BITS, blockAt, BlockSet, cidr, sizeOf, type Cidr } from '@cadastre/cidr';
import { allOf, groupBy, isDefined } from '@cadastre/ground';
import { freeInPools, reservationAround, spokenFor, type Claim, type Pool, type Registry } from '@cadastre/registry';

export interface Split {
  blocks: Cidr[];
  /** The free blocks that are too small for the prefix, or give too many to list. */
  unconverted: Cidr[];
  messages: string[];
}

const MOST_LISTED = 256n;

/** Cuts free blocks into blocks of one length. */
export function splitTo(free: readonly Cidr[], prefix: number | undefined, holder: string): Split {
  if (prefix === undefined) return { blocks: [...free], unconverted: [], messages: [] };
  const split: Split = { blocks: [], unconverted: [], messages: [] };
  for (const block of free) {
    const count =
      prefix < block.prefix || prefix > ADDRESS_BITS[block.family] ? 0n : 1n << BigInt(prefix - block.prefix);
    if (count === 0n || count > MOST_LISTED) {
      split.unconverted.push(block);
      split.messages.push(
        count === 0n
          ? `${block.text} in ${holder} holds no /${prefix}.`
          : `${block.text} in ${holder} holds ${count} blocks of /${prefix}, too many to list.`,
      );
    } else
      for (let i = 0n; i < count; i++)
        split.blocks.push(blockAt(block.family, block.first + i * sizeOf(block.family, prefix), prefix));
  }
  return split;
}

/** What a pool can still hand out, or what the subnets and a layout's slots leave of an entry or block, as the fewest CIDRs. */
export function freeIn(registry: Registry, subject: Pool | Claim, held: Parameters<typeof freeInPools>[1]): Cidr[] {
  if (subject.kind === 'pool') return freeInPools(registry, held)(subject);
  const entry = 'entry' in subject ? registry.entries.find(({ id }) => id === subject.entry) : subject;
  if (!entry || subject.kind === 'subnet') return [];
  const builtInside = (): Cidr[] => {
    const blocks = registry.entries.flatMap((vpc) => [vpc, ...vpc.blocks]);
    return blocks.flatMap((block) => (reservationAround(registry, block) === subject ? (block.cidr ?? []) : []));
  };
  const taken = new BlockSet(subject.kind === 'reservation' ? builtInside() : spokenFor(registry, entry));
  const own = subject === entry ? [entry, ...entry.blocks.filter(({ retired }) => !retired)] : [subject];
  return own.flatMap((claim) => (claim.cidr ? taken.gaps(claim.cidr) : []));
}

export interface LiveFree {
  messages: string[];
  cidrs_not_converted_to_prefix: string[];
  data: { id: string; name: string | null; cidr: string; available_cidr_blocks: string[] }[];
}

/** One item per VPC CIDR of the caller's own account. It takes two calls, however many subnets there are. */
export async function freeLive(
  aws: Aws,
  { region = '', prefix, ipv6 }: { region?: string; prefix?: number; ipv6?: boolean },
): Promise<LiveFree> {
  const [vpcs, subnets] = await allOf([
    listVpcs(aws, { account: '', region }),
    listSubnets(aws, { account: '', region }),
  ]);
  const byVpc = groupBy(subnets, ({ VpcId }) => VpcId);
  const result: LiveFree = { messages: [], cidrs_not_converted_to_prefix: [], data: [] };
  for (const vpc of vpcs) {
    const [id, name] = [vpc.VpcId ?? '', tagRecord(vpc.Tags).Name ?? null];
    const ranges = (byVpc.get(id) ?? []).map(subnetBlocks).map((blocks) => (ipv6 ? blocks.ipv6 : blocks.ipv4));
    const taken = new BlockSet(ranges.filter(isDefined).map(cidr));
    for (const text of [vpc.CidrBlock ?? '', ...blocksOf(vpc).map((block) => block.cidr)].filter(
      (block) => block && block.includes(':') === Boolean(ipv6),
    )) {
      const { blocks, unconverted, messages } = splitTo(taken.gaps(cidr(text)), prefix, name ?? id);
      result.data.push({ id, name, cidr: text, available_cidr_blocks: blocks.map((block) => block.text) });
      result.cidrs_not_converted_to_prefix.push(...unconverted.map((block) => block.text));
      result.messages.push(...messages);
    }
  }
  return result;
}
