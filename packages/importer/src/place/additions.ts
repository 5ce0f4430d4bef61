import type { Cidr } from '@cadastre/cidr';
import { groupBy, type Finding } from '@cadastre/ground';
import { DEFAULT_SCOPE, eachClaim, type Edit, type Registry } from '@cadastre/registry';
import { originOfBlock, slug, textsOf, type Item } from '../item';
import { noteAt, skipped } from '../notes';
import { scopeOfItem } from './nesting';

export interface Imported {
  cidr: string | null;
  name: string;
  kind: 'pool' | 'existing' | 'block' | 'subnet' | 'reserved';
  id: string;
  /** Unless it is the default one. */
  scope?: string;
  description?: string;
  file: string;
  line: number;
}

const LONGEST_DESCRIPTION = 255;

function wantedName(label: string | undefined, awsId: string | undefined, cidr: string | null | undefined): string {
  return slug(label) ?? slug(awsId) ?? slug(`net ${cidr}`) ?? 'net';
}

/** For a name that is taken. It fits a name's length with the longest CIDR of its family. */
function withCidr(name: string, cidr: string): string {
  return `${name.slice(0, cidr.includes(':') ? 18 : 43)}-${slug(cidr)}`;
}

/** Whether an import could have given the item this name. */
export function isNamedAfter(name: string, item: Item): boolean {
  return textsOf(item).some((cidr) => {
    const wanted = wantedName(item.label, item.awsId, cidr);
    return [name, name.replace(/-\d+$/, '')].includes(wanted) || name === withCidr(wanted, cidr);
  });
}

/** What an import adds, under names that are free, and what it has to say. */
export class Additions {
  readonly edits: Edit[] = [];
  readonly findings: Finding[] = [];
  readonly entries: Imported[] = [];
  /** The item behind each id that was added. */
  readonly sources: Map<string, Item> = new Map();
  private readonly ids = new Set<string>();
  /** By name, the blocks of the reserved ranges from before. A pool that replaces one may have its name. */
  private readonly reserved: Map<string, readonly Cidr[]>;

  constructor(registry: Registry) {
    this.reserved = new Map(registry.reserved.map(({ id, cidrs }) => [id, cidrs]));
    for (const { id } of registry.pools.values()) this.ids.add(id);
    eachClaim(registry.entries, ({ id }) => this.ids.add(id));
  }

  /** Lists each of the item's blocks, at its line. */
  skip(item: Item, why: string, cause?: string): void {
    const label = item.label && `(${item.label.slice(0, 60)})`;
    const byLine = groupBy(textsOf(item), (text) => JSON.stringify(originOfBlock(item, text)));
    for (const texts of byLine.size > 0 ? byLine.values() : [[]]) {
      const what = [texts.join(', '), label].filter(Boolean).join(' ');
      this.findings.push(skipped(originOfBlock(item, texts[0] ?? null), what, why, cause));
    }
  }

  /** For what the registry has from an earlier import or row. */
  skipAsKnown(item: Item, why: string): void {
    this.skip(item, why, 'known');
  }

  /** The description of a pool or a reserved range, which has a limit. */
  shortDescription(item: Item, name: string): string | undefined {
    const whole = descriptionOf(item, name);
    if (whole === undefined || whole.length <= LONGEST_DESCRIPTION) return whole;
    const message = `the description of ${name} is cut to the limit of ${LONGEST_DESCRIPTION} characters; shorten it to choose what stays`;
    this.findings.push(noteAt(item.origin, 'shortened', message));
    return whole.slice(0, LONGEST_DESCRIPTION).replace(/\p{Surrogate}$/u, '');
  }

  /** Takes a free name under `prefix`, and records the entries. */
  add(
    item: Item,
    kind: Imported['kind'],
    prefix: string,
    cidrs: readonly (string | null)[],
    label: string | undefined = item.label,
  ): string {
    const wanted = wantedName(label, item.awsId, cidrs[0]);
    const replaces = (id: string): boolean =>
      kind === 'pool' && (this.reserved.get(id) ?? []).every(({ text }) => cidrs.includes(text));
    const isTaken = (id: string): boolean => this.ids.has(id) || (this.reserved.has(id) && !replaces(id));
    let name = wanted;
    for (let n = 2; isTaken(prefix + name); n++)
      name = n === 2 && cidrs[0] ? withCidr(wanted, cidrs[0]) : `${wanted}-${n}`;
    this.addTo(item, kind, prefix + name, cidrs);
    return name;
  }

  /** Records blocks under an id. */
  addTo(item: Item, kind: Imported['kind'], id: string, cidrs: readonly (string | null)[]): void {
    const name = id.slice(id.lastIndexOf('/') + 1);
    this.ids.add(id);
    this.sources.set(id, item);
    const scope = scopeOfItem(item) === DEFAULT_SCOPE ? undefined : scopeOfItem(item);
    for (const cidr of cidrs)
      this.entries.push({
        cidr,
        name,
        kind,
        id,
        scope,
        description: descriptionOf(item, name),
        ...originOfBlock(item, cidr),
      });
  }
}

/** The source's own words, unless the name has them all. */
export function descriptionOf({ label, description, keys }: Item, name: string): string | undefined {
  return (
    [...new Set([label === name || keys ? undefined : label, description])].filter(Boolean).join(': ') || undefined
  );
}
