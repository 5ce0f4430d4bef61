import { groupBy, type Finding } from '@cadastre/ground';
import { editOf, type Edit, type Registry } from '@cadastre/registry';
import { textsOf, type Item } from '../item';
import { noteAt } from '../notes';
import { isNamedAfter, type Additions } from './additions';
import { scopeOfItem } from './nesting';

/** A reserved range that has given way to a better record of the same block. */
export interface Replaced {
  id: string;
  cidr: string;
  by: string;
}

export interface Copies {
  replaced: Replaced[];
  edits: Edit[];
  findings: Finding[];
}

/**
 * An import reserves what it cannot yet record as a VPC, a subnet or a pool. Once it can, that range goes. It is known
 * by its block and its name: one of another name may be somebody else's claim to those addresses, and stays.
 */
export function reservedCopies(registry: Registry, items: readonly Item[], { entries, sources }: Additions): Copies {
  const copies: Copies = { replaced: [], edits: [], findings: [] };
  if (registry.reserved.length === 0) return copies;
  const records = entries.flatMap((entry) => {
    const item = sources.get(entry.id);
    return item && entry.kind !== 'reserved' && (entry.kind !== 'pool' || item.keys) ? [{ entry, item }] : [];
  });
  const byBlock = groupBy(records, ({ entry, item }) => `${scopeOfItem(item)} ${entry.cidr}`);
  const stillReserved = new Set(
    items.flatMap((item) =>
      item.kind === 'reserved' ? textsOf(item).map((text) => `${scopeOfItem(item)} ${text}`) : [],
    ),
  );
  for (const range of registry.reserved) {
    const kept = range.cidrs.filter(({ text }) => {
      const key = `${range.scope} ${text}`;
      const same = stillReserved.has(key) ? [] : (byBlock.get(key) ?? []);
      const better = same.find(({ item }) => isNamedAfter(range.id, item));
      const vpc = same.find(({ entry }) => entry.kind === 'existing');
      if (better) copies.replaced.push({ id: range.id, cidr: text, by: better.entry.id });
      else if (vpc) {
        const message = `${vpc.entry.id} is also the reserved range ${range.id} (${text}); if they are one, remove that from ${registry.network.at.source.file}`;
        copies.findings.push(noteAt(vpc.item.origin, 'recorded-twice', message));
      }
      return !better;
    });
    const texts = kept.map(({ text }) => text);
    if (kept.length === 0 && range.cidrs.length > 0) copies.edits.push(editOf(range, [], undefined));
    else if (kept.length < range.cidrs.length) copies.edits.push(editOf(range, ['cidrs'], texts));
  }
  return copies;
}
