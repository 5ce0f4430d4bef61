import { symlinkSync } from 'node:fs';
import { LIMITS, textFiles } from '@cadastre/ground';
import { diskTree } from '@cadastre/ground/disk';
import { BLOG, example, load, NETWORK, plain, rulesOf, Scratch, SHOP, vpcs } from '@testing';
import Ajv from 'ajv';
import { load as loadYaml } from 'js-yaml';
import { describe, expect, it } from 'vitest';
import { jsonSchemaFiles, loadRegistry, readRegistryFiles } from '../src';

const shop = (text) => load(plain(undefined, { [SHOP]: text }));
const ACCOUNT = 'accounts/shop/account.yaml';

describe('YAML as people type it', () => {
  it('keeps the leading zero of an unquoted account id', () => {
    const { registry } = load(plain(undefined, { [ACCOUNT]: 'id: 012345678901\nenvironment: dev\nowner: shop' }));
    expect(registry.accounts.get('shop').awsId).toBe('012345678901');
  });

  it.each([
    ['vpcs:\n  a:\n    size:\u00a024\n', 3, 10],
    ['vpcs:\n  a:\n    size:\u00a024\n    pool: main\n', 3, 10],
    ['vpcs:\n  a:\n    size\u00a0: 24\n', 3, 9],
    ['vpcs:\u00a0\n  a: { size: 24 }\n', 1, 6],
    ['vpcs:\r\n  a: { size:\u00a024 }\r\n', 2, 13],
    ['vpcs:\n\u00a0\u00a0a: { size: 24 }\n', 2, 1],
    ['vpcs:\n  a:\n    size: 24\n    layout: x\u00a0\n', 4, 14],
  ])('names the no-break space in %j', (text, line, column) =>
    expect(shop(text).findings).toMatchObject([{ line, column, message: expect.stringContaining('no-break space') }]),
  );

  it('blames no no-break space that does no harm', () => {
    const text = 'vpcs:\n  a:\n    description: №\u00a01\u00a0\n    size: 24\n';
    expect([shop(text).findings, rulesOf(shop(`${text}    sise: 1`).findings)]).toEqual([[], ['unknown-key']]);
  });

  it('names the fences of a pasted block of Markdown, and what else is wrong', () =>
    expect(shop('```yaml\nvpcs:\n  a: { sise: 24 }\n```\n').findings).toMatchObject([
      { line: 1, message: expect.stringContaining('Markdown code fence') },
      { line: 3, rule: 'unknown-key' },
      { line: 4, message: expect.stringContaining('Markdown code fence') },
    ]));

  it('keeps tags as typed', () => {
    const [entry] = shop(vpcs('a: { size: 24, tags: { cost-center: 0042, release: 1.10, country: NO, on: true } }'))
      .registry.entries;
    expect(entry.tags).toEqual({
      Name: 'a',
      environment: 'dev',
      'cost-center': '0042',
      release: '1.10',
      country: 'NO',
      on: 'true',
    });
  });

  it('reads 20, "20" and /20 alike', () => {
    expect(
      shop(vpcs('a: { size: 20 }', 'b: { size: "20" }', 'c: { size: /20 }')).registry.entries.map(({ size }) => size),
    ).toEqual([20, 20, 20]);
  });

  it('points at host bits', () => {
    expect(shop('vpcs:\n  a:\n    cidr: 10.177.130.0/22\n').findings).toMatchObject([
      {
        file: SHOP,
        line: 3,
        column: 5,
        subject: 'shop/us-east-1/a',
        message: expect.stringContaining('10.177.128.0/22'),
      },
    ]);
  });

  it('says that an owner needs quotes', () => {
    const { findings } = load(
      plain(undefined, { [ACCOUNT]: 'id: "222222222222"\nenvironment: dev\nowner: @example/payments\n' }),
    );
    expect(findings).toMatchObject([
      { line: 3, message: 'a value that starts with @ needs quotes: write "@example/payments"' },
    ]);
  });

  it.each([
    ['duplicate-key', 3, vpcs('a: { size: 24 }', 'a: { size: 22 }')],
    ['merge-conflict', 2, 'vpcs:\n<<<<<<< HEAD\n  a: { size: 24 }\n=======\n  b: { size: 24 }\n>>>>>>> main\n'],
    ['yaml', 2, 'vpcs:\n\ta: { size: 24 }\n'],
    ['yaml', 3, `${vpcs('a: { size: 24 }')}---\n${vpcs('b: { size: 24 }')}`],
    ['duplicate-name', 4, `${vpcs('a: { size: 24 }')}reservations:\n  a: { size: 24 }\n`],
  ])('refuses with %s on line %i', (rule, line, text) => expect(shop(text).findings).toMatchObject([{ rule, line }]));

  const clean = 'vpcs:\n  a: { size: 24, tags: { team: Zoë } }\n';
  const utf16 = Buffer.from(`\ufeff${clean}`, 'utf16le');
  it.each([
    ['CRLF', Buffer.from(clean.replaceAll('\n', '\r\n'))],
    ['a byte-order mark', Buffer.from(`\ufeff${clean}`)],
    ['UTF-16 LE', utf16],
    ['UTF-16 BE', Buffer.from(utf16).swap16()],
    ['UTF-16 without a mark', utf16.subarray(2)],
    ['Windows-1252', Buffer.from(clean, 'latin1')],
    ['document markers', Buffer.from(`---\n${clean}...\n`)],
    [
      'anchors and <<',
      Buffer.from('reservations:\nvpcs:\n  b: &usual { size: 24 }\n  a: { <<: *usual, tags: { team: Zoë } }\n'),
    ],
  ])('reads a .yml file with %s', (_, bytes) => {
    const { registry, findings } = loadRegistry(textFiles(plain()).set('accounts/shop/us-east-1.yml', bytes));
    expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
    expect(registry.entries[0]).toMatchObject({ id: 'shop/us-east-1/a', size: 24, tags: { team: 'Zoë' } });
  });

  it.each(['', '# nothing yet\n', 'vpcs:\n', '---\n'])('reads %j as empty', (text) =>
    expect(shop(text)).toMatchObject({ findings: [], registry: { entries: [] } }),
  );

  it.each([
    ['accounts/shop/us-east1.yaml', 'us-east-1.yaml'],
    ['accounts/shop/us-east-9.yaml', 'us-east-1.yaml'],
    ['accounts/shop/acount.yaml', 'account.yaml'],
    ['accounts/us-east-1.yaml', 'accounts/<account>/us-east-1.yaml'],
    ['accounts/shop/vpcs/us-east-1.yaml', 'accounts/<account>/us-east-1.yaml'],
    ['environments/us-east-1.yaml', 'accounts/<account>/us-east-1.yaml'],
    ['account/shop/us-east-1.yaml', 'accounts/<account>/us-east-1.yaml'],
    ['us-east-1.yaml', 'accounts/<account>/us-east-1.yaml'],
    ['accounts/shop/us-east-1.yaml.txt', 'us-east-1.yaml'],
    ['accounts/shop/account.yml', 'twice'],
    ['accounts/new/us-east-1.yaml', 'account.yaml'],
  ])('does not skip %s', (file, hint) => {
    const { findings } = loadRegistry(readRegistryFiles(diskTree(new Scratch(plain(undefined, { [file]: '' })).dir)));
    expect(findings).toMatchObject([{ file, message: expect.stringContaining(hint) }]);
  });
});

describe('findings', () => {
  it('suggests the nearest key, at any depth', () => {
    const { findings } = load(
      plain('{ a: { pools: { b: { cidr: [10.0.0.0/8] } } } }', { [SHOP]: vpcs('a: { szie: 24 }') }),
    );
    expect(findings.map(({ message }) => message)).toEqual([
      'unknown key "cidr"; did you mean "cidrs"?',
      'unknown key "szie"; did you mean "size"?',
    ]);
  });

  it('reports every fault, and keeps what is sound', () => {
    const { findings, registry } = load(
      plain(undefined, { [SHOP]: vpcs('a: { size: big }', 'b: { size: 24 }', 'c: { tags: [x] }'), [BLOG]: 'vpcs: [' }),
    );
    expect(rulesOf(findings)).toEqual(['yaml', 'invalid-value', 'invalid-value']);
    expect(registry.entries.map(({ name }) => name)).toEqual(['b']);
  });

  it('refuses a child that contradicts what it inherits', () => {
    const { findings } = load(
      plain('{ a: { region: us-east-1, cidrs: [10.0.0.0/8], pools: { b: { region: eu-west-1, size: 16 } } } }'),
    );
    expect(findings).toMatchObject([{ rule: 'inheritance', subject: 'a/b' }]);
  });

  it('refuses a later format', () =>
    expect(load({ [NETWORK]: 'format: 2\npools: {}' }).findings[0].message).toContain('upgrade Cadastre'));
});

describe('hostile input', () => {
  const bomb = [
    'a0: &a0 [x, x, x, x, x, x, x, x, x]',
    ...Array.from({ length: 12 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`),
  ].join('\n');
  it.each([
    ['an alias bomb', bomb],
    ['a cycle', 'vpcs: &v\n  a: *v\n'],
    ['deep nesting', `vpcs: ${'['.repeat(100_000)}`],
    ['__proto__', vpcs('a: { size: 24, tags: { __proto__: x } }')],
    ['an escaped __proto__', vpcs('a: { size: 24, tags: { "\\x5f_proto__": x } }')],
    ['a path as a name', vpcs('"../x": { size: 24 }')],
  ])('refuses %s', (_, text) =>
    expect(shop(text)).toMatchObject({ findings: [{ severity: 'error', file: SHOP }], registry: { entries: [] } }),
  );

  it.each([
    ['before it is parsed', `vpcs: [${'a,'.repeat(LIMITS.yamlValues + 1)}\n]]`],
    ['of any shape', `vpcs: [${'[a],'.repeat(LIMITS.yamlValues / 2)}]`],
  ])('refuses too many values without aliases, %s', (_, text) =>
    expect(shop(text).findings).toMatchObject([{ message: expect.stringContaining('limit of 2000000 values') }]),
  );

  it('does not count the marks in a comment as values', () =>
    expect(shop(`# ${','.repeat(LIMITS.yamlValues + 1)}\n${vpcs('a: { size: 24 }')}`).findings).toEqual([]));

  it('takes the names of built-in properties as names', () => {
    expect(shop(vpcs('constructor: { size: 24, tags: { toString: x } }')).registry.entries).toMatchObject([
      { name: 'constructor', tags: { toString: 'x' } },
    ]);
  });

  it('neither follows a link nor reads a huge file', async () => {
    const scratch = new Scratch(
      plain(undefined, { [BLOG]: '#'.repeat(LIMITS.fileBytes + 1), 'elsewhere.txt': vpcs('a: { size: 24 }') }),
    );
    symlinkSync(scratch.path('elsewhere.txt'), scratch.path(SHOP));
    const { findings } = await scratch.json('check');
    expect(findings.map(({ message }) => message)).toEqual([
      expect.stringContaining('16 MiB'),
      expect.stringContaining('symbolic link'),
    ]);
  });
});

describe('the JSON Schemas', () => {
  const validator = (kind) =>
    new Ajv({ strict: false, validateFormats: false }).compile(
      JSON.parse(jsonSchemaFiles()[`schemas/${kind}.schema.json`]),
    );

  it('accept the example registry as an editor reads it', () => {
    const registry = example();
    const paths = [...readRegistryFiles(diskTree(registry.dir)).keys()].filter((path) => path.endsWith('.yaml'));
    const named = paths
      .map((path) => registry.read(path))
      .flatMap((text) => (/schemas\/(\w+)\./.test(text) ? [[/schemas\/(\w+)\./.exec(text)[1], text]] : []));
    expect(named.length).toBeGreaterThan(25);
    for (const [kind, text] of named) {
      const validate = validator(kind);
      expect(validate(loadYaml(text)), JSON.stringify(validate.errors)).toBe(true);
    }
  });

  it('refuse an unknown key and a bad size', () => {
    const validate = validator('region');
    expect(
      [{ size: 20 }, { size: '/20' }, { szie: 20 }, { size: 'big' }].map((a) => validate({ vpcs: { a } })),
    ).toEqual([true, true, false, false]);
  });
});
