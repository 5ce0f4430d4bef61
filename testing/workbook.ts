import { strToU8, zipSync } from 'fflate';

export function workbook(...sheets) {
  const cell = (text, row, column) =>
    `<c r="${'ABCD'[column]}${row}" ${typeof text === 'number' ? `><v>${text}</v>` : `t="inlineStr"><is><t>${text}</t></is>`}</c>`;
  const xmlOf = (rows) =>
    typeof rows === 'string'
      ? rows
      : rows
          .map(
            (cells, i) => `<row r="${i + 1}">${cells.map((text, column) => cell(text, i + 1, column)).join('')}</row>`,
          )
          .join('');
  const schema = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  return zipSync(
    Object.fromEntries(
      Object.entries({
        'xl/workbook.xml': `<workbook xmlns:r="${schema}"><sheets>${sheets.map((_, i) => `<sheet name="S${i}" sheetId="${i + 1}" r:id="r${i}"/>`).join('')}</sheets></workbook>`,
        'xl/_rels/workbook.xml.rels': `<Relationships>${sheets.map((_, i) => `<Relationship Id="r${i}" Type="${schema}/worksheet" Target="worksheets/sheet${i}.xml"/>`).join('')}</Relationships>`,
        ...Object.fromEntries(
          sheets.map((rows, i) => [
            `xl/worksheets/sheet${i}.xml`,
            `<worksheet><dimension ref="A1:XFD1048576"/><sheetData>${xmlOf(rows)}</sheetData></worksheet>`,
          ]),
        ),
      }).map(([path, xml]) => [path, strToU8(xml)]),
    ),
  );
}
