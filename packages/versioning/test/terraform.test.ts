import { describe, expect, it } from 'vitest';
import { aws, block, child, compare, core, moved, o, ON, r, remote, s, typed, v, valid, verdictOf, w } from './modules';

const guard = block('lifecycle')(block('precondition')('condition = var.v;error_message = "No."'));

describe.each([
  [
    'major',
    [
      ['a variable removed', v(), ''],
      ['a variable renamed', v('default = 1'), w('default = 1')],
      ['an output removed', o('value = 1'), ''],
      ['a required variable', '', v()],
      ['a default removed', v('default = null'), v()],
      ['string to number', typed('string'), typed('number')],
      ['list to map', typed('list(string)'), typed('map(string)')],
      ['a narrower member', typed('list(string)'), typed('list(bool)')],
      ['a required attribute', typed('object({ a = string })'), typed('object({ a = string, b = string })')],
      [
        'an attribute made required',
        typed('map(object({ a = optional(string) }))'),
        typed('map(object({ a = string }))'),
      ],
      ['an attribute removed', typed('object({ a = string, b = optional(bool) })'), typed('object({ a = string })')],
      ['any to a type that the default fails', v('default = []'), typed('map(string)', 'default = {}')],
      ['a default changed', v('default = true'), v('default = false')],
      ['a default map grown', typed('map(string)', 'default = {}'), typed('map(string)', 'default = { a = "b" }')],
      [
        'an optional default changed',
        typed('object({ a = optional(number, 1) })'),
        typed('object({ a = optional(number, 2) })'),
      ],
      ['not nullable without a default', v(), v('nullable = false')],
      ['a sensitive variable', v(), v('sensitive = true')],
      ['a sensitive output', o('value = 1'), o('value = 1;sensitive = true')],
      ['a validation added', v(), valid('var.v > 1')],
      ['a precondition added', ON + r(), ON + r(guard)],
      ['an allowed value removed', valid('contains(["a", "b"], var.v)'), valid('contains(["a", "c"], var.v)')],
      ['an alternative removed', valid('var.v == "a" || var.v == "b"'), valid('var.v == "a"')],
      ['an output key lost', o('value = { a = { b = 1, c = 2 } }'), o('value = { a = { b = 1 } }')],
      [
        'a list output made an object',
        r('count = 1') + o('value = aws_vpc.a[*].id'),
        r('count = 1') + o('value = { for k, x in aws_vpc.a : k => x.id }'),
      ],
      [
        'a key lost through a local',
        `locals {;l = { a = 1, b = 2 };};${o('value = local.l')}`,
        `locals {;l = { a = 1 };};${o('value = local.l')}`,
      ],
      ['a resource renamed', r(), s()],
      ['count added', ON + r(), ON + r('count = var.v ? 1 : 0')],
      ['a bound tightened', valid('var.v > 1'), valid('var.v > 2')],
      ['a Terraform ceiling within 1', core('>= 1.0'), core('>= 1.0, < 1.6')],
      ['a call removed', remote(), ''],
      ['a move to nowhere', r(), s() + moved('aws_vpc.a', 'aws_vpc.c')],
      ['a moved block deleted', s() + moved('aws_vpc.a', 'aws_vpc.b'), s()],
      ['a removed block', r(), block('removed')('from = aws_vpc.a')],
      [
        'count to for_each',
        r('count = 2'),
        r('for_each = toset(["x", "y"])') + moved('aws_vpc.a[0]', 'aws_vpc.a["x"]'),
      ],
      ['for_each added', v() + r(), v() + r('for_each = var.v')],
      [
        "callers' keys that no move can cover",
        v() + r('count = length(var.v)'),
        v() + r('for_each = var.v') + moved('aws_vpc.a[0]', 'aws_vpc.a["x"]'),
      ],
      ['count added to a call', remote(), remote('count = 1')],
      [
        'a new switch that is off',
        ON + r('count = var.v ? 1 : 0'),
        ON + w('default = false') + r('count = var.v && var.w ? 1 : 0'),
      ],
      [
        'a new switch behind a local',
        `${ON}locals {;on = var.v;};${r('count = local.on ? 1 : 0')}`,
        `${ON + w('default = false')}locals {;on = var.v && var.w;};${r('count = local.on ? 1 : 0')}`,
      ],
      ['a provider floor across a major', aws('version = ">= 4.0"'), aws('version = ">= 5.0"')],
      ['a ceiling lowered', aws('version = ">= 4.0"'), aws('version = ">= 4.0, < 6.0"')],
      ['disjoint ranges', core('~> 0.12.6'), core('~> 0.13.0')],
      ['another source', aws('source = "a/aws"'), aws('source = "b/aws"')],
      ['a required alias', aws(''), aws('configuration_aliases = [aws.x]')],
      ['an experiment left', core('>= 0.15', 'experiments = [module_variable_optional_attrs]'), core('>= 1.3')],
      ["a child's resource renamed", child(r()), child(s())],
      ["a child's constraint", child(aws('version = ">= 4.0"')), child(aws('version = ">= 5.0"'))],
      [
        "a published submodule's variable",
        { ...child(v()), 'modules/c/README.md': '' },
        { ...child(''), 'modules/c/README.md': '' },
      ],
      [
        'a default changed by an override',
        v('default = 1'),
        {
          'main.tf': v('default = 1'),
          'a_override.tf': v('default = 1'),
          'override.tf.json': '{"variable": {"v": {"default": 2}}}',
        },
      ],
    ],
  ],
  [
    'minor',
    [
      ['an optional variable', '', v('default = null')],
      ['an output', '', o('value = 1')],
      ['a default added', v(), v('default = 1')],
      ['a type widened to any', typed('list(string)'), typed('any')],
      ['number to string', typed('number', 'default = 1'), typed('string', 'default = "1"')],
      ['an attribute made optional', typed('object({ a = string })'), typed('object({ a = optional(string) })')],
      [
        'an optional attribute, also in the default',
        typed('object({ a = string })', 'default = { a = "x" }'),
        typed('object({ a = string, b = optional(bool, true) })', 'default = { a = "x", b = true }'),
      ],
      ['a validation removed', valid('var.v > 1'), v()],
      ['an allow-list extended', valid('contains(["a"], var.v)'), valid('contains(["b", "a"], var.v)')],
      ['an output key', o('value = { a = 1 }'), o('value = { a = 1, b = 2 }')],
      ['a resource that is off', aws(''), aws('') + v('default = false') + r('count = var.v ? 1 : 0')],
      [
        'a new switch that is on',
        ON + r('count = var.v ? 1 : 0'),
        ON + w('default = true') + r('count = var.v && var.w ? 1 : 0'),
      ],
      ['a provider floor', aws('version = ">= 4.0"'), aws('version = ">= 4.5, != 4.7.0"')],
      ['a Terraform floor within its major', core('>= 1.0'), core('>= 1.3')],
      ['a lower Terraform floor with a ceiling of 2.0', core('>= 1.9.2'), core('>= 1.9, < 2.0')],
      ['a constraint relaxed', aws('version = "~> 4.0"'), aws('version = ">= 4.0"')],
    ],
  ],
  [
    'minor, review',
    [
      ['any to a type that the default fits', v('default = {}'), typed('map(string)', 'default = {}')],
      ['a default to null', v('default = "a"'), v('default = null')],
      ['not nullable with a default', v('default = 1'), v('default = 1;nullable = false')],
      ['no longer sensitive', v('sensitive = true'), v()],
      ['a resource that is on', r(), r() + s()],
      ['count dropped', ON + r('count = var.v ? 1 : 0'), ON + r()],
      ['count raised', v() + r('count = var.v'), v() + r('count = var.v + 1')],
      [
        'a wider object that is passed on',
        typed('object({ a = string })') + o('value = var.v'),
        typed('object({ a = string, b = optional(bool) })') + o('value = var.v'),
      ],
      ['a Terraform floor', core('>= 0.13'), core('>= 1.0')],
      ['a provider', '', aws('version = ">= 5.0"')],
    ],
  ],
  [
    'patch, review',
    [
      ['a validation edited', valid('var.v > 2'), valid('var.v > 1')],
      ['a deny-list shortened', valid('!contains(["a", "b"], var.v)'), valid('!contains(["a"], var.v)')],
      ['an output of another attribute', r() + o('value = aws_vpc.a.id'), r() + o('value = aws_vpc.a.arn')],
      ['another version of a remote module', remote('version = "1.0.0"'), remote('version = "2.0.0"')],
    ],
  ],
  [
    'patch',
    [
      [
        'every instance moved',
        r('count = 2'),
        r('for_each = toset(["x", "y"])') +
          moved('aws_vpc.a[0]', 'aws_vpc.a["x"]') +
          moved('aws_vpc.a[1]', 'aws_vpc.a["y"]'),
      ],
      ['a call given a count and moved', remote(), remote('count = 1') + moved('module.x', 'module.x[0]')],
      [
        'an output rewritten',
        r('count = 1') + o('value = aws_vpc.a[0].id'),
        r('count = 1') + o('value = try(aws_vpc.a[0].id, null)'),
      ],
      ['a Terraform ceiling of 2.0', core('>= 1.3'), core('~> 1.3')],
      ['a chain of moves', r(), s() + moved('aws_vpc.c', 'aws_vpc.b') + moved('aws_vpc.a', 'aws_vpc.c')],
      ['a move into a child', r(), child(r(), '', moved('aws_vpc.a', 'module.c.aws_vpc.a'))],
      [
        "a child's own move",
        child(r(), 'for_each = var.v', v()),
        child(s() + moved('aws_vpc.a', 'aws_vpc.b'), 'for_each = var.v', v()),
      ],
      ['a call renamed and moved', remote(), remote('', 'y') + moved('module.x', 'module.y')],
      ["a child's variable removed", child(v('default = 1')), child('')],
      ['a body', r('description = "x y"'), r('description = "x  y"')],
      ['a description', v('description = "a"'), v('description = "b"')],
      ['a local', 'locals {;a = 1;}', 'locals {;a = 2;}'],
      [
        'a template',
        { 'main.tf': r('description = file("${path.module}/t.tftpl")'), 't.tftpl': 'a' },
        { 'main.tf': r('description = file("${path.module}/t.tftpl")'), 't.tftpl': 'b' },
      ],
    ],
  ],
  [
    'none',
    [
      [
        'formatting',
        typed('object({a=string,b=bool})') + r('x = f(a,b)'),
        `# c;${typed('object({;b = bool # c;a = string,;})')}${r('x = "${f( a, /* c */ b, )}"')}`,
      ],
      [
        'a block moved between files',
        v() + r(),
        { 'a.tf': r(), 'b.tf': v(), 'examples/x/main.tf': w(), 'README.md': 'New' },
      ],
      ['a set reordered', typed('set(string)', 'default = ["a", "b"]'), typed('set(string)', 'default = ["b", "a"]')],
      ['the same constraint in other words', core('~> 1.2'), core('>= 1.2.0, < 2.0.0')],
      [
        'JSON',
        typed('list(string)', 'default = ["$${x}"]') +
          s() +
          r('depends_on = [aws_vpc.b];tags = { a = var.v };timeouts {;create = "1m";}'),
        {
          'main.tf.json': JSON.stringify({
            '//': 'c',
            variable: { v: { type: 'list(string)', default: ['${x}'] } },
            resource: {
              aws_vpc: {
                b: {},
                a: { '//': 'c', depends_on: ['aws_vpc.b'], tags: { a: '${var.v}' }, timeouts: { create: '1m' } },
              },
            },
          }),
        },
      ],
    ],
  ],
])('%s', (expected, cases) => {
  it.each(cases)('%s', async (_, before, after) => {
    const result = await compare(before, after);
    expect(verdictOf(result), JSON.stringify(result.reasons)).toBe(expected);
  });
});

it('names the subject of each reason', async () => {
  const { reasons } = await compare(typed('map(object({ a = string }))') + r(), typed('map(object({}))') + aws(''));
  expect(reasons.map(({ subject }) => subject)).toEqual(['aws_vpc.a', 'var.v[*].a']);
});

it("can be told of a provider floor's weight, and of an old moved block", async () => {
  expect((await compare(aws('version = ">= 4.0"'), aws('version = ">= 5.0"'), { providerMajor: 'minor' })).bump).toBe(
    'minor',
  );
  expect(
    (await compare(s() + moved('aws_vpc.a', 'aws_vpc.b'), s(), { olderMoves: new Set(['aws_vpc.a -> aws_vpc.b']) }))
      .bump,
  ).toBe('patch');
});

it.each([
  ['a syntax error', `${v()}output "o" {;value =;}`, 5],
  ['a duplicate', { 'a.tf': v(), 'b.tf': v() }, 1],
  ['broken JSON', { 'main.tf.json': '{' }, 1],
  ['a stray word in JSON', { 'main.tf.json': '{\n"locals":\n  x}' }, 3],
  ['JSON nested 20,000 deep', { 'main.tf.json': `{\n"locals":${'['.repeat(20_000)}${']'.repeat(20_000)}}` }, 2],
  ['HCL nested 20,000 deep', { 'main.tf': `locals {\na = ${'['.repeat(20_000)}${']'.repeat(20_000)}\n}` }, 2],
  [
    'closers in strings at every level',
    { 'main.tf': `locals {\na = ${'["${1}]",'.repeat(300)}${']'.repeat(300)}\n}` },
    2,
  ],
  ['a missing child', block('module "c"')('source = "./nowhere"'), 1],
  ['a module that calls itself', block('module "c"')('source = "./"'), 1],
  ['no module at all', { 'README.md': '' }, 1],
])('refuses %s', async (_, module, line) => {
  await expect(compare(module, module)).rejects.toMatchObject({ findings: [{ rule: 'hcl', line }] });
});

it.each(['lookup(var.v["${var.v}"], "k")', '"${var.v} ("', '"\\"[ $${"'])(
  'takes 300 lines of %s for no nesting',
  async (value) => {
    const lines = Array.from({ length: 300 }, (_, i) => `a${i} = ${value}`);
    const module = v() + block('locals')(lines.join(';'));
    expect((await compare(module, module)).bump).toBe('none');
  },
);
