import { posix } from 'node:path';
import {
  isReadable,
  isRecord,
  LIMITS,
  normalText,
  ownValue,
  Refusal,
  utf8,
  type Content,
  type KeyPath,
} from '@cadastre/ground';
import { pastingSlips, readSource, type Source as Yaml } from '@cadastre/registry';
import type { Origin } from '../item';
import { listOf, textOf } from '../json/values';
import type { Source } from '../mentions';
import { unreadable } from '../notes';

/** Both stand in the text for what YAML could not parse. */
const UNRESOLVED = /unresolved~([\w.-]*)~/g;
const INCLUDE = 'include~';

/** A few files that each include the next several times would stand for billions of values. */
const MOST_INCLUDES = 100_000;

/** A value of the configuration, which knows where it stands. */
export class Node {
  constructor(
    private readonly tree: Tree,
    private readonly yaml: Yaml,
    readonly value: unknown,
    private readonly path: KeyPath = [],
  ) {}

  get origin(): Origin {
    return { file: this.yaml.file, line: this.yaml.locate(this.path).line };
  }

  /** The name of a replacement in it that has no value. */
  get unresolved(): string | undefined {
    return new RegExp(UNRESOLVED).exec(textOf(this.value) ?? '')?.[1];
  }

  /** Nothing, unless all of it is known. */
  get text(): string | undefined {
    return this.unresolved === undefined ? textOf(this.value) : undefined;
  }

  /** A name still tells things apart with the keys of its replacements for their values. */
  get name(): string | undefined {
    return textOf(this.value)?.replace(UNRESOLVED, '$1');
  }

  /** A single value counts as a list of one, since a replacement may stand for a list. */
  get list(): Node[] {
    if (!Array.isArray(this.value)) return this.value == null ? [] : [this];
    return listOf(this.value).flatMap((value, index) => this.child(index, value).list);
  }

  get(key: string): Node {
    return this.child(key, isRecord(this.value) ? ownValue(this.value, key) : undefined);
  }

  /** Opens every file that is included at or below it, read or not, so that their CIDRs are accounted for. */
  openIncludes(seen: Set<unknown> = new Set()): void {
    if (typeof this.value !== 'object' || this.value === null || seen.has(this.value)) return;
    seen.add(this.value);
    for (const [key, value] of Object.entries(this.value)) this.child(key, value).openIncludes(seen);
  }

  /** Itself, or the file that it includes. */
  followed(): Node {
    const { value } = this;
    const isInclude = typeof value === 'string' && value.startsWith(INCLUDE);
    return isInclude ? this.tree.include(value.slice(INCLUDE.length), this.origin) : this;
  }

  private child(key: string | number, value: unknown): Node {
    return new Node(this.tree, this.yaml, value, [...this.path, key]).followed();
  }
}

/** Reads the accelerator's files as it does: Handlebars replacements first, then YAML with `!include`. No line moves. */
export class Tree {
  readonly replacements: Map<string, string> = new Map();
  readonly included: Source[] = [];
  private readonly roots = new Map<string, Node>();
  private readonly includers = new Map<string, string>();
  private includes = 0;

  constructor(private readonly open: (path: string) => Content) {}

  parse({ file, text }: Source): Node {
    const replaced = text
      .replace(/^[ \t]*\{\{~? *(?:[#/!]|else\b)[^\n]*\}\}[ \t]*$/gm, '')
      .replace(/\{{2,3}~? *([^{}\n]{0,200}?) *~?\}{2,3}/g, (_, key: string) => this.replacementFor(key))
      .replace(/(?<=^|[ [])!include +(["']?)([^\s"',\]]+)\1/gm, `${INCLUDE}$2`);
    const yaml = readSource(file, utf8(replaced));
    if (yaml.data !== undefined) return new Node(this, yaml, yaml.data).followed();
    throw new Refusal([...pastingSlips(file, replaced).findings, ...yaml.findings].slice(0, 1));
  }

  include(written: string, { file: from, line }: Origin): Node {
    const file = posix.join(posix.dirname(from.replaceAll('\\', '/')), written);
    const chain: string[] = [];
    for (let above: string | undefined = from; above; above = this.includers.get(above)) chain.push(above);
    if (chain.includes(file) || chain.length > LIMITS.yamlDepth || ++this.includes > MOST_INCLUDES)
      throw unreadable(from, `includes ${written} in a circle, or too often; take that out`, line);
    const known = this.roots.get(file);
    if (known) return known;
    const content = this.open(file);
    if (!isReadable(content)) throw unreadable(from, `includes ${file}, which ${content.problem}`, line);
    const source = { file, text: normalText(content) };
    this.includers.set(file, from);
    const root = this.parse(source);
    this.included.push(source);
    this.roots.set(file, root);
    return root;
  }

  private replacementFor(key: string): string {
    return this.replacements.get(key)?.replaceAll('\n', ' ') ?? `unresolved~${key.replace(/[^\w.-]+/g, '-')}~`;
  }
}
