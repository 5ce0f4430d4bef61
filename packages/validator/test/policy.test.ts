import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BLOG, breakingEveryRule, HOME, onBranch, plain, rulesOf, Scratch, SHOP, TODAY, vpcs } from '@testing';
import Ajv from 'ajv';
import { describe, expect, it } from 'vitest';
import { inputJsonSchema } from '../src';

const DEV = 'environments/dev.yaml';
const CHECK = ['check', '--base', 'main'];
const BIG = { [SHOP]: vpcs('big: { size: 18, cidr: 10.60.0.0/18 }') };
const STRICT = 'policy: { sizes: { largest: 20 } }\n';
const waiver = (expires, subject = 'shop/us-east-1/big') =>
  `waivers: [{ rule: sizes, subject: ${subject}, reason: "Ask @all", expires: ${expires} }]\n`;
const verdicts = ({ findings }) => findings.map(({ severity, rule }) => `${severity} ${rule}`);

it('every rule fires through the WASM, and has tests and an entry in the manual', async () => {
  const repo = breakingEveryRule();
  const names = (await repo.ok('policy')).rules.map(({ rule }) => rule).sort();
  const { findings } = await repo.json(...CHECK);
  // The peering of prod with dev that breaks never_reach breaks an invariant as well.
  expect([...new Set(rulesOf(findings))].sort()).toEqual([...names, 'isolation'].sort());
  expect(findings.find(({ rule, message }) => rule === 'required_tags' && message.includes('größe'))).toMatchObject({
    line: 3,
    column: 39,
  });
  const manual = readFileSync(join(HOME, 'docs/policy.md'), 'utf8');
  expect(
    names.filter(
      (name) =>
        !manual.includes(`| \`${name}\` |`) || !existsSync(join(HOME, `policies/rules/${name}/${name}_test.rego`)),
    ),
  ).toEqual([]);
});

it('the input matches its schema', async () => {
  const input = JSON.parse((await breakingEveryRule().run('policy', 'input', '--base', 'main')).out);
  const validate = new Ajv({ strict: false }).compile(JSON.parse(inputJsonSchema()));
  expect([validate(input), validate.errors, input.stages.prod.changes.length]).toEqual([true, null, 21]);
});

it.each([
  ['policy: { size: {} }', 'did you mean "sizes"?'],
  ['policy: { sizes: { lagrest: 20 } }', 'did you mean "largest"?'],
  ['policy: { sizes: { largest: big } }', 'is not a size'],
  ['policy: { sizes: { severity: warn } }', 'is not a choice'],
  ['waivers: [{ rule: overlap, subject: x, reason: y, expires: 2030-01-01 }]', 'only those can be waived'],
  ['waivers: [{ rule: sizes, subject: x, expires: 2030-01-01 }]', '"reason" is missing'],
])('refuses %s', async (text, message) => {
  expect(
    (
      await onBranch(plain())
        .write({ [DEV]: text })
        .json(...CHECK)
    ).findings[0],
  ).toMatchObject({ severity: 'error', file: DEV, message: expect.stringContaining(message) });
});

describe('a waiver', () => {
  it('that the change adds counts, and stands at the top of the comment', async () => {
    const { code, out } = await onBranch(plain(undefined, { [DEV]: STRICT }))
      .write(BIG)
      .append(DEV, waiver(TODAY))
      .run('review', '--base', 'main');
    expect([code, out.split('\n\n')[1]]).toEqual([
      0,
      expect.stringMatching(
        /^> \[!WARNING\][\s\S]*`sizes` for `shop\/us-east-1\/big` in dev, until 2026-12-20: Ask `@all`/,
      ),
    ]);
  });

  it.each([
    [waiver('2026-12-19'), ['error sizes', 'warning waiver-expired']],
    [waiver(TODAY, 'shop/us-east-1/other'), ['error sizes', 'warning waiver-unused']],
  ])('covers only its subject, until its date (case %#)', async (text, expected) => {
    expect(verdicts(await new Scratch(plain(undefined, { ...BIG, [DEV]: STRICT + text })).json('check'))).toEqual(
      expected,
    );
  });

  it('cannot be removed from under its subject', async () => {
    expect(
      await onBranch(plain(undefined, { ...BIG, [DEV]: STRICT + waiver(TODAY) }))
        .write({ [DEV]: STRICT })
        .errors(...CHECK),
    ).toEqual(['sizes']);
  });
});

describe('with a base', () => {
  it('an old finding only warns, until its subject is touched', async () => {
    const repo = onBranch(plain(undefined, { ...BIG, [DEV]: STRICT })).write({
      [BLOG]: vpcs('a: { cidr: 10.60.64.0/24 }'),
    });
    expect(verdicts(await repo.ok(...CHECK))).toEqual(['warning sizes']);
    expect((await repo.run('review', '--base', 'main')).out).toContain(
      '<summary>1 policy finding that this change neither introduces nor touches',
    );
    expect(await repo.replace(SHOP, ' }', ', tags: { a: b } }').errors(...CHECK)).toEqual(['sizes']);
  });

  it('a team over its budget may shrink, but not grow', async () => {
    const repo = onBranch(
      plain(undefined, {
        [SHOP]: vpcs('a: { cidr: 10.60.0.0/20 }', 'b: { cidr: 10.60.16.0/20 }'),
        [DEV]: 'policy: { budget: { addresses: 100 } }',
      }),
    );
    expect(await repo.replace(SHOP, 'b: {', `b: { retired: ${TODAY},`).errors(...CHECK)).toEqual([]);
    expect(await repo.append(SHOP, '  c: { cidr: 10.60.32.0/19 }\n').errors(...CHECK)).toEqual(['budget']);
  });

  it('a new environment is no way round the rules', async () => {
    const repo = onBranch(plain(undefined, { [DEV]: STRICT }))
      .write({ ...BIG, 'environments/lax.yaml': 'after: dev' })
      .replace('accounts/shop/account.yaml', 'dev', 'lax');
    expect(await repo.errors(...CHECK)).toEqual(['sizes']);
  });
});

it('findings come as SARIF and as annotations', async () => {
  const scratch = new Scratch(
    plain(undefined, {
      [SHOP]: vpcs('a: { cidr: 10.60.0.0/24, tags: { t: "5%\\n::x" } }'),
      [DEV]: 'policy: { required_tags: { values: { t: [a] } } }',
    }),
  );
  const sarif = await scratch.run('check', '--format', 'sarif');
  expect([sarif.code, JSON.parse(sarif.out).runs[0].results]).toMatchObject([
    1,
    [
      {
        ruleId: 'required_tags',
        level: 'error',
        locations: [{ physicalLocation: { artifactLocation: { uri: SHOP }, region: { startLine: 2 } } }],
      },
    ],
  ]);
  expect((await scratch.run('check', '--format', 'github')).out).toMatch(
    /^::error file=accounts\/shop\/us-east-1.yaml,line=2,col=36,title=required_tags::.*5%25\\n::x.*\n$/,
  );
});
