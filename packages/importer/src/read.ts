import { decode, groupBy, isReadable, normalText, type Content, type Files, type Finding } from '@cadastre/ground';
import type { Estate } from './accounting';
import { formatOf, isWorkbook } from './formats';
import { readJson } from './json/read';
import { readAccelerator } from './lza/read';
import { mentionsIn, type FileReading, type Source } from './mentions';
import { noteAt, unreadable } from './notes';
import { textGrid, type Grid } from './table/grid';
import { readGrids, type ColumnChoices } from './table/table';
import { readTerraform } from './terraform/configuration';

export type { ColumnChoices };

export interface ReadOptions {
  columns?: ColumnChoices;
  /** Gives a file that another one includes. */
  open(path: string): Content;
}

function encodingNotes({ file, text }: Source, content: Uint8Array): Finding[] {
  if (decode(content).encoding !== 'windows-1252') return [];
  const lines = text.split('\n');
  const line = lines.findIndex((each) => /\P{ASCII}/u.test(each)) + 1;
  const message = `${file} is not UTF-8 and was read as Windows-1252; if its names come out wrong, save it as UTF-8`;
  return [noteAt({ file, line }, 'encoding', message)];
}

/** No reader is asked which CIDRs its files have, so none can pass over one. */
function withMentions(sources: readonly Source[], reading: FileReading): Estate {
  const { items, findings, included = [] } = reading;
  const mentions = [...sources, ...included].flatMap(mentionsIn);
  return {
    items,
    findings,
    mentions: mentions.map((mention) => ({ ...mention, reason: () => reading.explain(mention) })),
  };
}

function hasNoCidrs({ items, findings }: Estate): boolean {
  return items.length === 0 && findings.every(({ message }) => message.endsWith('it has no CIDR'));
}

interface Opened {
  texts: Source[];
  sheets: Grid[];
  /** All the text of the workbooks. */
  sheetTexts: Source[];
  notes: Finding[];
}

async function openAll(files: Files): Promise<Opened> {
  const opened: Opened = { texts: [], sheets: [], sheetTexts: [], notes: [] };
  for (const [file, content] of files) {
    if (!isReadable(content)) throw unreadable(file, content.problem);
    if (isWorkbook(file, content)) {
      const { openWorkbook } = await import('./table/workbook');
      const { grids, texts } = await openWorkbook(file, content);
      opened.sheets.push(...grids);
      opened.sheetTexts.push(...texts);
    } else {
      const source = { file, text: normalText(content) };
      opened.texts.push(source);
      opened.notes.push(...encodingNotes(source, content));
    }
  }
  return opened;
}

/** The files of one format are read together: as one configuration, one state, or one plan. */
export async function readEstate(files: Files, { columns = {}, open }: ReadOptions): Promise<Estate> {
  const { texts, sheets, sheetTexts, notes } = await openAll(files);
  const { json, terraform, accelerator, table = [] } = Object.fromEntries(groupBy(texts, formatOf));
  const grids = [...sheets, ...table.map(textGrid)];
  const parts: Estate[] = [];
  if (json) parts.push(withMentions(json, readJson(json)));
  if (terraform) parts.push(withMentions(terraform, await readTerraform(terraform)));
  if (accelerator) parts.push(withMentions(accelerator, readAccelerator(accelerator, open)));
  if (grids.length > 0) parts.push(withMentions([...sheetTexts, ...table], readGrids(grids, columns)));
  const [first = ''] = files.keys();
  if (grids.length > 0 && parts.every(hasNoCidrs))
    throw unreadable(
      first,
      'has no table with a column of CIDRs, and no list of them; check that it is the right file',
    );
  return {
    items: parts.flatMap(({ items }) => items),
    findings: [...notes, ...parts.flatMap(({ findings }) => findings)],
    mentions: parts.flatMap(({ mentions = [] }) => mentions),
  };
}
