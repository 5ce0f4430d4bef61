import { firstIndex } from '@cadastre/cidr';
import { LIMITS, type KeyPath, type Position } from '@cadastre/ground';
import { COLLECTION_STYLE, EVENT_ID, getScalarValue, parseEvents, SCALAR_STYLE, type ScalarEvent } from 'js-yaml';

interface Span {
  start: number;
  end: number;
}

export interface Pair {
  name: string;
  key: Node;
  value: Node;
}

export type Scalar = Span & { kind: 'scalar'; text: string; quote: string };
export type Mapping = Span & { kind: 'mapping'; flow: boolean; pairs: Pair[] };
export type Sequence = Span & { kind: 'sequence'; flow: boolean; items: Node[] };

/** YAML with the offsets of every node. An `empty` node sits where its value would be typed. */
export type Node = Scalar | Mapping | Sequence | (Span & { kind: 'alias' }) | (Span & { kind: 'empty' });

/** Skips blanks, commas and comments, and then one of `marks` if it is next. */
function past(text: string, from: number, marks: string): number {
  const filler = /(?:[\s,]|#[^\r\n]*)*/y;
  filler.lastIndex = from;
  filler.test(text);
  return marks.includes(text[filler.lastIndex] ?? '\0') ? filler.lastIndex + 1 : from;
}

function scalarNode(text: string, event: ScalarEvent, after: number): Node {
  if (event.valueStart < 0) {
    const at = Math.max(past(text, after, ':-'), event.anchorEnd, event.tagEnd);
    return { kind: 'empty', start: at, end: at };
  }
  const quote =
    event.style === SCALAR_STYLE.SINGLE_QUOTED ? "'" : event.style === SCALAR_STYLE.DOUBLE_QUOTED ? '"' : '';
  // A block scalar's range runs on through its last line break.
  const end = quote
    ? event.valueEnd + 1
    : event.valueStart + text.slice(event.valueStart, event.valueEnd).trimEnd().length;
  return { kind: 'scalar', text: getScalarValue(text, event), quote, start: event.valueStart - quote.length, end };
}

/** The first document with content, or nothing. Throws on text that is not YAML. */
export function parseSyntax(text: string): Node | undefined {
  const events = parseEvents(text, { maxDepth: LIMITS.yamlDepth });
  let next = 0;
  const read = (after: number): Node | undefined => {
    const event = events[next++];
    if (!event || event.type === EVENT_ID.POP) return undefined;
    if (event.type === EVENT_ID.DOCUMENT) {
      const root = read(after);
      if (root) next++;
      return root && root.kind !== 'empty' ? root : read(after);
    }
    if (event.type === EVENT_ID.SCALAR) return scalarNode(text, event, after);
    if (event.type === EVENT_ID.ALIAS) return { kind: 'alias', start: event.anchorStart - 1, end: event.anchorEnd };
    const flow = event.style === COLLECTION_STYLE.FLOW;
    const children: Node[] = [];
    let end = flow ? event.start + 1 : event.start;
    for (let child; (child = read(end)); end = child.end) children.push(child);
    const span = { flow, start: event.start, end: flow ? past(text, end, '}]') : end };
    if (event.type === EVENT_ID.SEQUENCE) return { kind: 'sequence', ...span, items: children };
    const pairs = children.flatMap((key, i) =>
      i % 2 ? [] : [{ name: key.kind === 'scalar' ? key.text : '', key, value: children[i + 1] as Node }],
    );
    return { kind: 'mapping', ...span, pairs };
  };
  return read(0);
}

const pairIndexes = new WeakMap<Mapping, Map<string, Pair>>();

export function pairNamed(mapping: Mapping, name: string): Pair | undefined {
  let index = pairIndexes.get(mapping);
  if (!index) pairIndexes.set(mapping, (index = new Map(mapping.pairs.map((pair) => [pair.name, pair]))));
  return index.get(name);
}

/** The offset of the key at `path`, or of the nearest key above it that is written out. */
export function offsetOf(root: Node | undefined, path: KeyPath): number {
  let node = root;
  let offset = root?.start ?? 0;
  for (const step of path) {
    const pair = node?.kind === 'mapping' ? pairNamed(node, String(step)) : undefined;
    node = node?.kind === 'sequence' ? node.items[Number(step)] : pair?.value;
    if (!node) break;
    offset = (pair?.key ?? node).start;
  }
  return offset;
}

/** Returns a function from offset to line and column. */
export function positionsIn(text: string): (offset: number) => Position {
  const starts = [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (match) => match.index + match[0].length)];
  return (offset) => {
    const line = firstIndex(starts, (start) => start > offset);
    return { line, column: offset - (starts[line - 1] ?? 0) + 1 };
  };
}
