import { sameData, type KeyPath, type Position } from '@cadastre/ground';
import { inline } from './patch';
import { pairNamed, parseSyntax, positionsIn, type Node, type Pair } from './syntax';

// Moves text rather than data, so that comments and style travel with a key. The callers read the result back and
// patch what is still wrong, so a form that these cannot handle is returned as it is.

function nodeAt(root: Node | undefined, path: KeyPath): Node | undefined {
  return path.reduce(
    (node, step) => (node?.kind === 'mapping' ? pairNamed(node, String(step))?.value : undefined),
    root,
  );
}

function pairAt(root: Node | undefined, path: KeyPath): { pair: Pair; inFlow: boolean } | undefined {
  const parent = nodeAt(root, path.slice(0, -1));
  const pair = parent?.kind === 'mapping' ? pairNamed(parent, String(path.at(-1))) : undefined;
  return parent?.kind === 'mapping' && pair ? { pair, inFlow: parent.flow } : undefined;
}

/** A text as lines, and where its nodes are among them. */
class Lines {
  readonly all: string[];
  readonly root: Node | undefined;
  readonly positionOf: (offset: number) => Position;
  private readonly eol: string;

  constructor(text: string) {
    this.all = text.split(/\r\n?|\n/);
    this.root = parseSyntax(text);
    this.positionOf = positionsIn(text);
    this.eol = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  }

  /** The lines of a key in block style, with the comments right above it. `end` is past the last. */
  spanOf(path: KeyPath): { start: number; end: number; indent: number } | undefined {
    const found = pairAt(this.root, path);
    if (!found || found.inFlow) return undefined;
    const { line, column } = this.positionOf(found.pair.key.start);
    const indent = column - 1;
    const isItsComment = (text = ''): boolean =>
      text.startsWith(`${' '.repeat(indent)}#`) && !text.includes('yaml-language-server');
    let start = line - 1;
    while (isItsComment(this.all[start - 1])) start--;
    return { start, end: this.positionOf(found.pair.value.end).line, indent };
  }

  /** Where a new key of a mapping goes: after its last, or under a key that has no value yet. */
  endOf(path: KeyPath): { line: number; indent: number } | undefined {
    const node = nodeAt(this.root, path);
    if (node?.kind === 'mapping' && !node.flow)
      return { line: this.positionOf(node.end).line, indent: this.positionOf(node.start).column - 1 };
    const holder = node?.kind === 'empty' ? this.spanOf(path) : undefined;
    return holder && { line: holder.end, indent: holder.indent + 2 };
  }

  spliced(start: number, count: number, lines: readonly string[] = []): string {
    return this.all.toSpliced(start, count, ...lines).join(this.eol);
  }
}

function indented(lines: readonly string[], from: number, to: number): string[] {
  const margin = new RegExp(`^ {0,${from}}`);
  return lines.map((line) => (line.trim() ? line.replace(margin, ' '.repeat(to)) : line));
}

/** Copies the lines of a key of one text to the end of a mapping in another. A missing top-level mapping is added. */
export function copyKey(source: string, from: KeyPath, target: string, into: KeyPath): string {
  const [origin, destination] = [new Lines(source), new Lines(target)];
  const span = origin.spanOf(from);
  const lacksSection = into.length === 1 && !pairAt(destination.root, into);
  const end = destination.endOf(lacksSection ? [] : into);
  if (!span || !end) return target;
  const lines = origin.all.slice(span.start, span.end);
  if (!lacksSection) return destination.spliced(end.line, 0, indented(lines, span.indent, end.indent));
  const section = [`${into[0]}:`, ...indented(lines, span.indent, span.indent)];
  return destination.spliced(end.line, 0, indented(section, 0, end.indent));
}

/** Gives a key another name in its mapping, or takes it to another mapping under the same name. */
export function moveKey(text: string, from: KeyPath, to: KeyPath): string {
  if (sameData(from.slice(0, -1), to.slice(0, -1))) {
    const key = pairAt(parseSyntax(text), from)?.pair.key;
    return key ? text.slice(0, key.start) + inline(String(to.at(-1))) + text.slice(key.end) : text;
  }
  const lines = new Lines(text);
  const span = lines.spanOf(from);
  if (!span) return text;
  const rest = lines.spliced(span.start, span.end - span.start);
  const moved = copyKey(text, from, rest, to.slice(0, -1));
  return moved === rest ? text : moved;
}
