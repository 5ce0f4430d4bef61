import type { Finding } from '@cadastre/ground';
import { eachClaim, type Edit, type Registry } from '@cadastre/registry';
import { skipped, slug, type Item } from '../item';

export interface Imported {
  cidr: string | null;
  name: string;
  kind: 'pool' | 'existing' | 'block' | 'subnet' | 'reserved';
  id: string;
  description?: string;
  file: string;
  line: number;
}

/** What an import adds, under names that are free, and what it has to say. */
export class Additions {
  readonly edits: Edit[] = [];
  readonly findings: Finding[] = [];
  readonly entries: Imported[] = [];
  /** The item behind each id that was added. */
  readonly sources: Map<string, Item> = new Map();
  private readonly ids = new Set<string>();

  constructor(registry: Registry) {
    for (const { id } of [...registry.pools.values(), ...registry.reserved]) this.ids.add(id);
    eachClaim(registry.entries, ({ id }) => this.ids.add(id));
  }

  skip(item: Item, why: string): void {
    const what = [item.cidrs[0]?.text, item.label && `(${item.label.slice(0, 60)})`].filter(Boolean).join(' ');
    this.findings.push(skipped(item.origin, what, why));
  }

  /** Takes a free name under `prefix`, and records the entries. */
  add(
    item: Item,
    kind: Imported['kind'],
    prefix: string,
    cidrs: readonly (string | null)[],
    label: string | undefined = item.label,
  ): string {
    const wanted = slug(label) ?? slug(item.awsId) ?? slug(`net ${cidrs[0]}`) ?? 'net';
    let name = wanted;
    for (let n = 2; this.ids.has(prefix + name); n++)
      name =
        n === 2 && cidrs[0]
          ? `${wanted.slice(0, 18 + (cidrs[0].includes(':') ? 0 : 25))}-${slug(cidrs[0])}`
          : `${wanted}-${n}`;
    this.addTo(item, kind, prefix + name, cidrs);
    return name;
  }

  /** Records blocks under an id. */
  addTo(item: Item, kind: Imported['kind'], id: string, cidrs: readonly (string | null)[]): void {
    const name = id.slice(id.lastIndexOf('/') + 1);
    this.ids.add(id);
    this.sources.set(id, item);
    for (const cidr of cidrs)
      this.entries.push({ cidr, name, kind, id, description: descriptionOf(item, name), ...item.origin });
  }
}

/** The source's own words, unless the name has them all. */
export function descriptionOf({ label, description, keys }: Item, name: string): string | undefined {
  return (
    [...new Set([label === name || keys ? undefined : label, description])].filter(Boolean).join(': ') || undefined
  );
}
