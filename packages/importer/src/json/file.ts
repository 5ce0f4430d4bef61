import { firstIndex } from '@cadastre/cidr';
import { isRecord, ownValue, type Position } from '@cadastre/ground';
import { JsonMistake, parseJsonDocuments, type JsonDocument } from '@cadastre/ground/json';
import { positionsIn } from '@cadastre/registry';
import { visit } from 'jsonc-parser';
import type { Origin } from '../item';
import type { Source } from '../mentions';
import { unreadable } from '../notes';
import type { Json } from './values';

/** Where a record stands, or with a text, where it has that. */
export type Locate = (written?: string) => Origin;

/** One step on the way from a document's root to a value. */
export interface Step {
  holder: unknown;
  key: string | number;
  outer?: Step;
}

interface Span {
  start: number;
  end: number;
}

function valueAt({ holder, key }: Step): unknown {
  return Array.isArray(holder) ? holder[Number(key)] : isRecord(holder) ? ownValue(holder, String(key)) : undefined;
}

function parsed({ file, text }: Source): JsonDocument[] {
  try {
    return parseJsonDocuments(text);
  } catch (error) {
    if (!(error instanceof JsonMistake)) throw error;
    throw unreadable(file, `is not valid JSON: ${error.message}`, positionsIn(text)(error.offset).line);
  }
}

/** A file of JSON documents, with the way from their data to lines and back. */
export class JsonFile {
  readonly documents: unknown[];
  private readonly positionOf: (offset: number) => Position;
  private readonly records = new Map<unknown, Span>();
  /** By list and index, the strings that are JSON themselves. */
  private readonly embedded = new Map<unknown, Span[]>();
  /** The keys and strings that may have a CIDR in them, in order. */
  private readonly slashed: (Span & { step: Step })[] = [];

  constructor(readonly source: Source) {
    const documents = parsed(source);
    this.documents = documents.map(({ data }) => data);
    this.positionOf = positionsIn(source.text);
    for (const document of documents) this.index(document);
  }

  locatorOf(record: Json): Locate {
    return this.locator(this.records.get(record));
  }

  /** For a record that was parsed from a string of this list. */
  locatorIn(list: readonly unknown[], index: number): Locate {
    return this.locator(this.embedded.get(list)?.[index]);
  }

  /** The steps to the key or string at an offset, from the root. */
  stepsTo(offset: number): Step[] {
    const found = this.slashed[firstIndex(this.slashed, ({ end }) => end > offset)];
    const steps: Step[] = [];
    for (let step = found && found.start <= offset ? found.step : undefined; step; step = step.outer)
      steps.unshift(step);
    return steps;
  }

  private locator({ start, end }: Span = { start: 0, end: 0 }): Locate {
    const { file, text } = this.source;
    return (written) => {
      const record = text.slice(start, end);
      const spellings = written ? [written, written.replace('/', '\\/')] : [];
      const within = Math.max(0, ...spellings.map((spelling) => record.indexOf(`"${spelling}`)));
      return { file, line: this.positionOf(start + within).line };
    };
  }

  /** Follows the text and the parsed data side by side. */
  private index({ data, start: base, end }: JsonDocument): void {
    let step: Step = { holder: [data], key: -1 };
    const nextValue = (): void => {
      if (typeof step.key === 'number') step = { ...step, key: step.key + 1 };
    };
    const enter = (key: string | number): void => {
      nextValue();
      step = { holder: valueAt(step), key, outer: step };
    };
    const leave = (): void => {
      step = step.outer ?? step;
    };
    const noteText = (value: unknown, offset: number, length: number): void => {
      if (typeof value !== 'string') return;
      const span = { start: base + offset, end: base + offset + length };
      if (/[/\uff0f]\s?\p{Nd}/u.test(value)) this.slashed.push({ ...span, step });
      if (typeof step.key !== 'number' || !value.startsWith('{')) return;
      const spans = this.embedded.get(step.holder) ?? [];
      spans[step.key] = span;
      this.embedded.set(step.holder, spans);
    };
    visit(this.source.text.slice(base, end), {
      onArrayBegin: () => enter(-1),
      onArrayEnd: leave,
      onObjectBegin: (offset) => {
        enter('');
        this.records.set(step.holder, { start: base + offset, end });
      },
      onObjectEnd: (offset) => {
        Object.assign(this.records.get(step.holder) ?? {}, { end: base + offset });
        leave();
      },
      onObjectProperty: (key, offset, length) => {
        step = { ...step, key };
        noteText(key, offset, length);
      },
      onLiteralValue: (value, offset, length) => {
        nextValue();
        noteText(value, offset, length);
      },
    });
  }
}
