import { example, plain, Scratch, SHOP, vpcs } from '@testing';
import { describe, expect, it } from 'vitest';

const SIZES = 'policies/rules/sizes/sizes.rego';

describe('the compiled rules', () => {
  it('are refused once a source differs, is added or is gone', async () => {
    const edited = await example().append(SIZES, '# more\n').json('check');
    expect(edited).toMatchObject({
      code: 1,
      findings: [{ rule: 'policy-stale', file: SIZES, message: expect.stringContaining('cadastre policy build') }],
    });
    expect(await example().write({ 'policies/rules/new/new.rego': 'package rules.new' }).errors('check')).toEqual([
      'policy-stale',
    ]);
    expect(
      await example()
        .write({ [SIZES]: null })
        .errors('check'),
    ).toEqual(['policy-stale']);
  });

  it.each([
    [{ 'policies/policy.wasm': 'junk' }],
    [{ 'policies/policy.wasm': null }],
    [{ 'policies/policy.lock': '{' }],
  ])('are refused with %j', async (files) => {
    expect(await example().write(files).errors('check')).toEqual(['policy-stale']);
  });

  it('still match a source that was saved with CRLF and a byte-order mark', async () => {
    const scratch = example();
    expect(
      await scratch.write({ [SIZES]: `\ufeff${scratch.read(SIZES).replaceAll('\n', '\r\n')}` }).errors('check'),
    ).toEqual([]);
  });

  it('are the built-in ones without a policies folder, and refuse nothing until set', async () => {
    const scratch = new Scratch(plain(undefined, { [SHOP]: vpcs('a: { size: 16, cidr: 10.60.0.0/16 }') }));
    expect((await scratch.ok('check')).findings).toEqual([]);
    scratch.write({
      'environments/dev.yaml':
        'policy:\n  sizes: { largest: /20 }\n  required_tags: { keys: [team] }\n  regions: { allowed: [eu-west-1] }',
    });
    expect((await scratch.errors('check')).sort()).toEqual(['regions', 'required_tags', 'sizes']);
  });
});
