import { decode, isReadable, normalText, type Files, type Finding } from '@cadastre/ground';
import { readDescribed } from './json/described';
import { textGrid, unreadable, type Grid } from './table/grid';
import { noteAt, type Reading } from './item';
import { readGrids, type ColumnChoices } from './table/table';
import { readTerraform } from './terraform/module-pools';

export type { ColumnChoices };

const TERRAFORM_FILE = /\.(tf|tfvars|hcl)(\.json|\.example|\.sample)?$/i;

const startsWith = (bytes: Uint8Array, ...magic: number[]): boolean => magic.every((byte, i) => bytes[i] === byte);

/** A stray control character is a slip in a text file; one in fifty is no text. */
function isBinary(text: string): boolean {
  const start = text.slice(0, 4096);
  return (start.match(/[^\P{Cc}\s]/gu)?.length ?? 0) > 2 + start.length / 50;
}

type Format = 'terraform' | 'described' | 'table';

function isWorkbook(file: string, content: Uint8Array): boolean {
  if (startsWith(content, 0xd0, 0xcf, 0x11, 0xe0))
    throw unreadable(file, 'is an old or encrypted Excel file; save it as xlsx or CSV');
  return startsWith(content, 0x50, 0x4b, 0x03, 0x04);
}

/** Tells a text file's format by its content where it can, as exports are often misnamed. */
function formatOf(file: string, text: string): Format {
  if (TERRAFORM_FILE.test(file) || /^\s*(pool_configurations|reg_ipam_configs)\s*=/m.test(text)) return 'terraform';
  if (/\.json$/i.test(file) || /^\s*(\{|\[\s*[[{\]])/.test(text)) return 'described';
  if (isBinary(text)) throw unreadable(file, 'is neither text nor a whole xlsx workbook; export it again');
  return 'table';
}

function encodingNotes(file: string, content: Uint8Array, text: string): Finding[] {
  if (decode(content).encoding !== 'windows-1252') return [];
  const lines = text.split('\n');
  const line = lines.findIndex((each) => /\P{ASCII}/u.test(each)) + 1;
  const message = `${file} is not UTF-8 and was read as Windows-1252; if its names come out wrong, save it as UTF-8`;
  return [noteAt({ file, line }, 'encoding', message)];
}

function hasNoCidrs({ items, findings }: Reading): boolean {
  return (
    items.length === 0 &&
    findings.every(({ rule, message }) => rule === 'encoding' || message.endsWith('it has no CIDR'))
  );
}

/** Terraform files are read as one configuration, and tables as one plan. */
export async function readEstate(files: Files, choices: ColumnChoices = {}): Promise<Reading> {
  const readings: Reading[] = [];
  const grids: Grid[] = [];
  const terraform = new Map<string, Uint8Array>();
  for (const [file, content] of files) {
    if (!isReadable(content)) throw unreadable(file, content.problem);
    if (isWorkbook(file, content)) {
      const { workbookGrids } = await import('./table/workbook');
      grids.push(...(await workbookGrids(file, content)));
      continue;
    }
    const text = normalText(content);
    readings.push({ items: [], findings: encodingNotes(file, content, text) });
    switch (formatOf(file, text)) {
      case 'terraform':
        terraform.set(file, content);
        break;
      case 'described':
        readings.push(readDescribed(file, text));
        break;
      case 'table':
        grids.push(textGrid(file, text));
    }
  }
  if (terraform.size > 0) readings.push(await readTerraform(terraform));
  if (grids.length > 0) readings.push(readGrids(grids, choices));
  const reading = {
    items: readings.flatMap(({ items }) => items),
    findings: readings.flatMap(({ findings }) => findings),
  };
  const [first = ''] = files.keys();
  if (grids.length > 0 && hasNoCidrs(reading))
    throw unreadable(first, 'has no table with a column of CIDRs; check that it is the right file');
  return reading;
}
