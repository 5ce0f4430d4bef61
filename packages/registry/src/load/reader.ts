import {
  decode,
  isError,
  isReadable,
  sameContent,
  sameData,
  sortFindings,
  utf8,
  type Content,
  type Files,
  type Finding,
  type Place,
} from '@cadastre/ground';
import type { Schema } from '../schema/scalars';
import { validate, type Salvage } from '../schema/validate';
import { pastingSlips } from '../yaml/pasted';
import { readSource } from '../yaml/source';

export interface Document<T> {
  at: Place;
  value: T | undefined;
  findings: readonly Finding[];
}

/** Lets a second load, of the base say, skip the files that the first has parsed. */
export type ParseCache = Map<string, { content: Content; document: Document<unknown> }>;

/** Parses and validates files, and collects what is wrong with them. */
export class Reader {
  readonly findings: Finding[] = [];
  readonly damaged: Set<string> = new Set();

  constructor(
    readonly files: Files,
    private readonly cache?: ParseCache,
    private readonly shown?: Files,
  ) {}

  read<T>(file: string, schema: Schema<T>, salvage?: Salvage): Document<T> {
    const content = this.files.get(file) ?? new Uint8Array();
    const cached = this.cache?.get(file);
    const document =
      cached && sameContent(cached.content, content)
        ? (cached.document as Document<T>)
        : this.diagnose(file, content, schema, salvage);
    if (!cached) this.cache?.set(file, { content, document });
    for (const finding of document.findings) this.report(finding);
    return document;
  }

  /** For a fault that leaves part of a file unread. */
  report(finding: Finding): void {
    this.findings.push(finding);
    if (isError(finding)) this.damaged.add(finding.file);
  }

  /** Where the faults change once the slips of pasting are repaired, those slips are their cause. */
  private diagnose<T>(file: string, content: Content, schema: Schema<T>, salvage?: Salvage): Document<T> {
    const document = this.parse(file, content, schema, salvage);
    if (!document.findings.some(isError) || !isReadable(content)) return document;
    const slips = pastingSlips(file, decode(content).text);
    if (slips.findings.length === 0) return document;
    const { findings: remaining } = this.parse(file, utf8(slips.repaired), schema, salvage);
    return sameData(remaining, document.findings)
      ? document
      : { ...document, findings: sortFindings([...slips.findings, ...remaining]) };
  }

  private parse<T>(file: string, content: Content, schema: Schema<T>, salvage?: Salvage): Document<T> {
    const { data, findings, locate } = readSource(file, content, this.shown?.get(file));
    const at = { source: { file, locate }, path: [] };
    if (data === undefined) return { at, value: undefined, findings };
    const checked = validate(schema, data, at, salvage);
    return { at, value: checked.value, findings: [...findings, ...checked.findings] };
  }
}

export function placeIn({ source, path }: Place, ...keys: (string | number)[]): Place {
  return { source, path: [...path, ...keys] };
}

/** A mapping's items by name, so that file order never matters. */
export function byName<T>(record: Readonly<Record<string, T>> | null | undefined): [string, T][] {
  return record
    ? Object.keys(record)
        .sort()
        .map((key) => [key, record[key] as T])
    : [];
}
