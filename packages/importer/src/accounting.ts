import { parseCidr } from '@cadastre/cidr';
import type { Finding } from '@cadastre/ground';
import { DEFAULT_ROUTE, isDefaultRoute } from './addresses';
import { originOfBlock, textsOf, type Item, type Origin, type Reading } from './item';
import { cidrsIn, type Mention, type Reason } from './mentions';
import { NOT_IMPORTED, skipped } from './notes';

/** What was read, beside every CIDR that stands in the files. */
export interface Estate extends Reading {
  mentions?: (Mention & { reason(): Reason })[];
}

const keyOf = ({ file, line }: Origin, cidr: string): string => `${file}:${line} ${cidr}`;

function reasonFor({ cidr, why }: Mention & Reason): string {
  const block = parseCidr(cidr).cidr;
  return block && isDefaultRoute(block) ? DEFAULT_ROUTE : why;
}

/**
 * The rule of all imports: a CIDR is imported, or listed with its line and the reason. Returns the findings that are
 * lacking for that. It trusts neither the readers nor the placing, and goes by what the user will be shown.
 */
export function unaccountedFor(
  { items, mentions = [] }: Estate,
  imported: ReadonlySet<string | null>,
  findings: readonly Finding[],
): Finding[] {
  const listed = new Set(
    findings
      .filter(({ rule }) => rule === NOT_IMPORTED)
      .flatMap((finding) => cidrsIn(finding.message).map(({ cidr }) => keyOf(finding, cidr))),
  );
  const isLost = (origin: Origin, cidr: string): boolean => !imported.has(cidr) && !listed.has(keyOf(origin, cidr));
  const lostOf = (item: Item): Finding[] =>
    textsOf(item)
      .filter((cidr) => isLost(originOfBlock(item, cidr), cidr))
      .map((cidr) => skipped(originOfBlock(item, cidr), cidr, 'the registry has no place for it; add it by hand'));

  // A block that was read answers for its repeats, such as a route to it.
  const read = new Set(items.flatMap(textsOf));
  const unread = mentions.filter(({ cidr }) => !read.has(cidr)).map((mention) => ({ ...mention, ...mention.reason() }));
  const secrets = new Set(unread.filter(({ isSecret }) => isSecret).map(({ cidr }) => cidr));
  const noteOf = (mention: Mention & Reason): Finding =>
    secrets.has(mention.cidr)
      ? skipped(mention.origin, 'a CIDR', 'it is, or repeats, a part of a secret value, and so is not shown')
      : skipped(mention.origin, mention.cidr, reasonFor(mention));
  return [...items.flatMap(lostOf), ...unread.filter(({ origin, cidr }) => isLost(origin, cidr)).map(noteOf)];
}
