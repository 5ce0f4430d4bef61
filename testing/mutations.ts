import fc from 'fast-check';

const SCRAPS = [
  ...'\n\r\t ,;:|"\'#&*!%@`-/\\{}[]<>=?0\0\ufeff\u2028é',
  ...'__proto__ constructor ../x null true ~ <<: --- ${x} 1e999 99999999999999999999 *a &a !!binary /33 ::'.split(' '),
];

const position = fc.nat(9999);
const edit = fc.record({
  kind: fc.constantFrom('insert', 'cut', 'word', 'drop line', 'copy line', 'indent', 'byte', 'truncate'),
  at: position,
  to: position,
  scrap: fc.constantFrom(...SCRAPS),
});

function applied(bytes, { kind, at, to, scrap }) {
  const text = bytes.toString('latin1');
  const [i, added] = [at % (text.length + 1), Buffer.from(scrap).toString('latin1')];
  const lines = text.split('\n');
  const line = at % lines.length;
  const result = {
    insert: () => text.slice(0, i) + added + text.slice(i),
    cut: () => text.slice(0, i) + text.slice(i + 1 + (to % 8)),
    word: () => text.slice(0, i).replace(/[\w./-]*$/, '') + added + text.slice(i).replace(/^[\w./-]*/, ''),
    'drop line': () => lines.toSpliced(line, 1).join('\n'),
    'copy line': () => lines.toSpliced(to % lines.length, 0, lines[line]).join('\n'),
    indent: () => lines.with(line, to % 2 ? `  ${lines[line]}` : lines[line].replace(/^ {2}/, '')).join('\n'),
    byte: () => text.slice(0, i) + String.fromCharCode(to % 256) + text.slice(i + 1),
    truncate: () => text.slice(0, i),
  }[kind]();
  return Buffer.from(result, 'latin1');
}

/** The content after up to three slips of the hand or of a disk. */
export function mutated(content) {
  return fc
    .array(fc.noBias(edit), { minLength: 1, maxLength: 3 })
    .map((edits) => edits.reduce(applied, Buffer.from(content)));
}
