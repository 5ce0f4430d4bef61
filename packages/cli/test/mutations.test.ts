import { readFileSync } from 'node:fs';
import { parseCidr } from '@cadastre/cidr';
import { normalText } from '@cadastre/ground';
import { example, mutated, plain, Scratch, workbook } from '@testing';
import fc from 'fast-check';
import { load } from 'js-yaml';
import { describe, expect, it } from 'vitest';

const numRuns = Number(process.env.MUTATIONS ?? 60);

/** Whatever the input, a command passes or refuses, and a refusal says where. */
function expectOrderly({ code, findings }) {
  expect(findings.filter(({ rule, file }) => rule === 'internal' || !file)).toEqual([]);
  expect(code).toBe(findings.some(({ severity }) => severity === 'error') ? 1 : 0);
}

function blocksIn(node, key) {
  if (node && typeof node === 'object')
    return Object.entries(node).flatMap(([own, value]) => blocksIn(value, Array.isArray(node) ? key : own));
  return node && (key === 'cidr' || key === 'cidrs') ? [parseCidr(node).cidr.text] : [];
}

describe('a damaged registry file is refused, or every block in it is read', () => {
  it.each([
    'environments/network.yaml',
    'environments/prod.yaml',
    'accounts/payments-dev/account.yaml',
    'accounts/payments-dev/us-east-1.yaml',
    'packages/modules/eks/layout.yaml',
  ])('%s', async (file) => {
    const registry = example();
    const codes = new Set();
    const property = fc.asyncProperty(mutated(readFileSync(registry.path(file))), async (bytes) => {
      const result = await registry.write({ [file]: bytes }).json('check');
      expectOrderly(result);
      codes.add(result.code);
      if (result.code !== 0) return;
      const exported = (await registry.run('export')).out;
      const text = normalText(bytes);
      const blocks = text.includes('cidr') ? blocksIn(load(text)) : [];
      expect(blocks.filter((block) => !exported.includes(`"${block}"`))).toEqual([]);
    });
    await fc.assert(property, { numRuns });
    expect([...codes].sort()).toEqual([0, 1]);
  });
});

describe('a damaged import is refused, or accounts for every block that is intact', () => {
  const BLOCKS = ['10.1.0.0/16', '10.2.0.0/24', '10.3.4.0/22', '192.168.0.0/20'];
  const rows = [['Name', 'CIDR', 'Notes'], ...BLOCKS.map((block, i) => [`net${i}`, block, 'in use'])];
  const table = (start, between, end) => rows.map((row) => `${start}${row.join(between)}${end}\n`);

  it.each([
    ['plan.csv', table('', ',', '').join('')],
    ['quoted.csv', table('"', '";"', '"').join('')],
    ['plan.md', table('| ', ' | ', ' |').toSpliced(1, 0, '|---|---|---|\n').join('')],
    ['plan.xlsx', workbook(rows)],
    [
      'vpcs.json',
      JSON.stringify(
        { Vpcs: BLOCKS.map((CidrBlock, i) => ({ VpcId: `vpc-0000000${i}`, OwnerId: '222222222222', CidrBlock })) },
        null,
        1,
      ),
    ],
    [
      'pools.tfvars',
      `pool_configurations = {\n${BLOCKS.map((block, i) => `  p${i} = {\n    cidr = ["${block}"]\n  }\n`).join('')}}\ntop_cidr = ["0.0.0.0/0"]\n`,
    ],
  ])('%s', async (file, content) => {
    const registry = new Scratch(plain('{}'));
    const intact = await registry.write({ [file]: content }).ok('import', file, '--dry-run');
    expect(intact.entries.map(({ cidr }) => cidr)).toEqual(expect.arrayContaining(BLOCKS));
    const property = fc.asyncProperty(mutated(content), async (bytes) => {
      const result = await registry.write({ [file]: bytes }).json('import', file, '--dry-run');
      expectOrderly(result);
      if (result.code !== 0) return;

      const lines = file.endsWith('xlsx') ? BLOCKS : normalText(bytes).split('\n');
      const said = JSON.stringify([result.entries, result.findings]);
      const isComment = (line) => /(#|\/\/).*cidr =|cidr =.*(#|\/\/).*\//.test(line);
      // In JSON and HCL, a finding stands at the start of its record.
      const reach = /json|tfvars/.test(file) ? 3 : 0;
      const lost = lines.filter(
        (line, i) =>
          !isComment(line) &&
          !result.findings.some((finding) => finding.line <= i + 1 && finding.line >= i + 1 - reach) &&
          line.split(/[\s,;|"]+/).some((cell) => BLOCKS.includes(cell) && !said.includes(cell)),
      );
      expect(lost, `${bytes}\n${said}`).toEqual([]);
    });
    await fc.assert(property, { numRuns });
  });

  it('a sound workbook with a damaged sheet', async () => {
    const registry = new Scratch(plain('{}'));
    const sheet = BLOCKS.map(
      (block, i) => `<row r="${i + 1}">\n<c r="A${i + 1}" t="inlineStr"><is><t>${block}</t></is></c>\n</row>\n`,
    );
    const property = fc.asyncProperty(mutated(sheet.join('')), async (xml) =>
      expectOrderly(await registry.write({ 'plan.xlsx': workbook(`${xml}`) }).json('import', 'plan.xlsx', '--dry-run')),
    );
    await fc.assert(property, { numRuns });
  });
});
