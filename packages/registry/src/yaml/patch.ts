import { isRecord, ownValue } from '@cadastre/ground';
import { CORE_SCHEMA, dump, mergeTag } from 'js-yaml';
import { pairNamed, parseSyntax, type Mapping, type Node, type Pair, type Sequence } from './syntax';

interface Splice {
  start: number;
  end: number;
  text: string;
}

type Data = Record<string, unknown>;

/** A pin reads best right under what was asked for. Other new keys go last. */
const FOLLOWS = new Map([
  ['pool', ['size']],
  ['cidr', ['pool', 'size']],
  ['cidrs', ['size']],
  ['ipv6', ['cidr']],
]);

const STYLE = { schema: CORE_SCHEMA.withTags(mergeTag), lineWidth: -1, noRefs: true, quoteStyle: 'double' } as const;

export function inline(value: unknown): string {
  // Dumped inside a list, so that a scalar is quoted as flow style needs.
  return dump([value], { ...STYLE, flowLevel: 0, flowBracketPadding: isRecord(value) })
    .trim()
    .slice(1, -1)
    .trim();
}

/** Block style, with lists of scalars on one line. */
export function toYaml(data: Data): string {
  const lines = (record: Data, indent: string): string[] =>
    Object.entries(record).flatMap(([key, value]) => {
      if (value === undefined) return [];
      const nested = isRecord(value) ? lines(value, `${indent}  `) : [];
      return nested.length > 0
        ? [`${indent}${inline(key)}:`, ...nested]
        : [`${indent}${inline(key)}: ${inline(value)}`];
    });
  return lines(data, '')
    .map((line) => `${line}\n`)
    .join('');
}

/** Equal as a registry reads them: scalars are text, and an empty value is an absent one. */
export function sameYaml(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, i) => sameYaml(item, b[i]));
  if (isRecord(a) && isRecord(b))
    return Object.keys({ ...a, ...b }).every((key) => sameYaml(ownValue(a, key), ownValue(b, key)));
  if (a == null || b == null) return a == b;
  return typeof a !== 'object' && typeof b !== 'object' && String(a) === String(b);
}

/** The smallest changes to a text that turn its data into other data. */
class Patch {
  readonly splices: Splice[] = [];
  private readonly eol: string;

  constructor(private readonly text: string) {
    this.eol = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  }

  private put(start: number, end: number, text: string): void {
    this.splices.push({ start, end, text });
  }

  private lineStart(offset: number): number {
    let at = offset;
    while (at > 0 && !'\r\n'.includes(this.text.charAt(at - 1))) at--;
    return at;
  }

  private lineEnd(offset: number): number {
    let at = offset;
    while (at < this.text.length && !'\r\n'.includes(this.text.charAt(at))) at++;
    return at;
  }

  private indentAt(offset: number): string {
    return ' '.repeat(offset - this.lineStart(offset));
  }

  private addLines(after: number, indent: string, yaml: string): void {
    const at = this.lineEnd(after);
    this.put(
      at,
      at,
      yaml
        .trimEnd()
        .split('\n')
        .map((line) => this.eol + indent + line)
        .join(''),
    );
  }

  document(before: unknown, after: Data): void {
    const root = parseSyntax(this.text);
    if (root?.kind === 'mapping' && isRecord(before)) return this.mapping(root, before, after, false);
    const end = this.text.length;
    this.put(end, end, (this.lineStart(end) === end ? '' : this.eol) + toYaml(after).replaceAll('\n', this.eol));
  }

  private mapping(node: Mapping, before: Data, after: Data, inFlow: boolean): void {
    const added = new Map<Pair | undefined, Data>();
    const kept = node.pairs.filter((pair) => pair.name === '<<' || ownValue(after, pair.name) !== undefined);
    for (const name of Object.keys({ ...before, ...after })) {
      const [old, wanted] = [ownValue(before, name), ownValue(after, name)];
      const pair = pairNamed(node, name);
      if (pair && wanted === undefined) this.remove(node, pair, kept);
      else if (sameYaml(old, wanted)) continue;
      else if (pair) this.value(pair, old, wanted, inFlow || node.flow);
      else {
        const anchor =
          FOLLOWS.get(name)
            ?.map((key) => kept.find((other) => other.name === key))
            .find(Boolean) ?? kept.at(-1);
        // A key inherited through `<<` has no line to remove; an empty value overrides it.
        added.set(anchor, { ...added.get(anchor), [name]: wanted ?? null });
      }
    }
    for (const [anchor, data] of added) this.insert(node, anchor, data);
  }

  private insert(node: Mapping, anchor: Pair | undefined, data: Data): void {
    if (!node.flow) return this.addLines(anchor?.value.end ?? node.end, this.indentAt(node.start), toYaml(data));
    const pairs = inline(data).slice(1, -1).trim();
    const at = anchor?.value.end ?? node.start + 1;
    this.put(at, at, anchor ? `${anchor.value.kind === 'empty' ? ' ' : ''}, ${pairs}` : ` ${pairs} `);
  }

  private remove(node: Mapping, pair: Pair, kept: readonly Pair[]): void {
    if (node.flow) {
      const index = node.pairs.indexOf(pair);
      const previous = (kept[0]?.key.start ?? Infinity) < pair.key.start ? node.pairs[index - 1] : undefined;
      if (previous) this.put(previous.value.end, pair.value.end, '');
      else this.put(pair.key.start, node.pairs[index + 1]?.key.start ?? pair.value.end, '');
      return;
    }
    const start = this.lineStart(pair.key.start);
    const end = this.lineEnd(pair.value.end);
    // The line break before goes with the line, so that a missing final one stays missing.
    if (start > 0) this.put(start - (this.text.startsWith('\r\n', start - 2) ? 2 : 1), end, '');
    else this.put(0, Math.min(end + this.eol.length, this.text.length), '');
  }

  private value({ key, value: node }: Pair, before: unknown, after: unknown, inFlow: boolean): void {
    if (isRecord(before) && isRecord(after)) {
      // `{}` only holds the place. A whole tree put between its braces would be one endless line.
      if (!inFlow && this.text.slice(node.start - 2, node.end) === ': {}' && Object.values(after).some(isRecord)) {
        this.put(node.start - 1, node.end, '');
        return this.addLines(node.end, `${this.indentAt(key.start)}  `, toYaml(after));
      }
      if (node.kind === 'mapping') return this.mapping(node, before, after, inFlow);
      const changed = Object.keys({ ...before, ...after }).filter(
        (name) => !sameYaml(ownValue(before, name), ownValue(after, name)),
      );
      const own = inline(Object.fromEntries(changed.map((name) => [name, ownValue(after, name) ?? null])));
      return this.put(node.start, node.end, `{ <<: ${this.text.slice(node.start, node.end)},${own.slice(1)}`);
    }
    if (
      node.kind === 'sequence' &&
      Array.isArray(before) &&
      Array.isArray(after) &&
      before.length > 0 &&
      after.length >= before.length
    ) {
      return this.sequence(node, before, after);
    }
    if (node.kind === 'empty' && !inFlow && isRecord(after) && Object.keys(after).length > 0) {
      return this.addLines(node.end, `${this.indentAt(key.start)}  `, toYaml(after));
    }
    this.replace(node, after);
  }

  private sequence(node: Sequence, before: unknown[], after: unknown[]): void {
    node.items.forEach((item, i) => sameYaml(before[i], after[i]) || this.replace(item, after[i]));
    const extra = after.slice(before.length).map(inline);
    const end = node.items.at(-1)?.end ?? node.end;
    if (extra.length === 0) return;
    if (node.flow) this.put(end, end, `, ${extra.join(', ')}`);
    else this.addLines(end, this.indentAt(node.start), extra.map((item) => `- ${item}`).join('\n'));
  }

  private replace(node: Node, value: unknown): void {
    const text = inline(value);
    const quote = node.kind === 'scalar' && /^[\w./:-]+$/.test(text) && value !== null ? node.quote : '';
    this.put(node.start, node.end, (node.kind === 'empty' ? ' ' : '') + quote + text + quote);
  }
}

export function patchYaml(text: string, before: unknown, after: Data): string {
  const patch = new Patch(text);
  patch.document(before, after);
  let result = '';
  let at = 0;
  for (const splice of patch.splices.sort((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(at, Math.max(at, splice.start)) + splice.text;
    at = Math.max(at, splice.end);
  }
  return result + text.slice(at);
}
