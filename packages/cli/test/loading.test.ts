import { central, LEDGER, newAccount, organized, Scratch, SHOP, vpcs } from '@testing';
import { expect, it } from 'vitest';

const SPY = `const fs = require('node:fs');
const read = fs.readFileSync;
fs.readFileSync = (path, ...rest) => (console.error(String(path)), read(path, ...rest));
`;

it.each([
  ['neither', organized({ [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }), []],
  ['accounts', organized({ [LEDGER]: newAccount() }), ['aws-organizations']],
  ['services', central(), ['aws-lattice']],
])('a registry that uses %s loads only the clients that it needs', async (_, files, bundles) => {
  const registry = new Scratch({ ...files, 'spy.cjs': SPY });
  registry.env.NODE_OPTIONS = `--require "${registry.path('spy.cjs')}"`;
  const { code, err } = await registry.spawn('plan', '--live', '--sandbox');
  const loaded = new Set(err.match(/(?<=dist\/)aws-(organizations|lattice)/g));
  expect([code, [...loaded]]).toEqual([0, bundles]);
});

it('completes a name without loading the AWS SDK', async () => {
  const registry = new Scratch({ ...organized({}), 'spy.cjs': SPY });
  registry.env.NODE_OPTIONS = `--require "${registry.path('spy.cjs')}"`;
  const { out, err } = await registry.spawn('completion', 'bash', '--line=cadastre request sh');
  expect([out, err.match(/(?<=dist\/)[\w-]+/g)]).toEqual(['words\nshop\n', ['cli']]);
});
