// What `bump` finds by calling both versions of a module.
import { describe, expect, it } from 'vitest';
import { block, child, compare, moved, o, ON, r, remote, s, typed, v, valid, w } from './modules';

const locals = block('locals');
const data = block('resource "terraform_data" "d"');
const subnet = block('resource "aws_subnet" "s"');
const FOUND = block('data "x_thing" "t"')();
const LIST = typed('list(string)', 'default = []');
const ZONES = block('data "aws_availability_zones" "z"');

/** Two versions that differ in one place, which stands between « and », the old text before the |. */
function versions(module) {
  const side = (i) => (text) => text.replace(/«(.*?)\|(.*?)»/g, (_, ...both) => both[i]);
  const files = Object.entries(typeof module === 'string' ? { 'main.tf': module } : module);
  return [0, 1].map((i) => Object.fromEntries(files.map(([path, text]) => [path, side(i)(text)])));
}

/** The reasons that are major or marked. */
async function alarms(module) {
  const { reasons } = await compare(...versions(module));
  const loud = reasons.filter(({ bump, review }) => bump === 'major' || review);
  return loud.map(({ bump, review, message }) => `${bump}${review ? ', review' : ''}: ${message}`);
}

describe('a break is major, and shows its caller', () => {
  it.each([
    [
      'a local that feeds count',
      locals('zones = «3|2»') + subnet('count = local.zones'),
      'aws_subnet.s loses the instance [2], for a caller that gives no input',
    ],
    [
      "a child's default",
      child(v('default = «true|false»') + r('count = var.v ? 1 : 0')),
      'module.c.aws_vpc.a loses the instance [0], for a caller that gives no input',
    ],
    [
      'a list that is cut short',
      LIST + r('count = «length(var.v)|min(length(var.v), 2)»'),
      'aws_vpc.a loses the instance [2], for a caller with { v = ["v-b", "v-a", "v-c"] }',
    ],
    [
      'a value that a condition names',
      typed('string', 'default = "dev"') + r('count = «1|var.v == "prod" ? 0 : 1»'),
      'aws_vpc.a loses the instance [0], for a caller with { v = "prod" }',
    ],
    [
      'a filter on an attribute',
      typed('map(object({ on = optional(bool), size = optional(number, 1) }))', 'default = {}') +
        r('for_each = { for k, x in var.v : k => x« | if x.size < 7» }'),
      'aws_vpc.a loses the instance ["key-a"], for a caller with { v = { key-a = { size = 7 } } }',
    ],
    [
      'a key of a variable without a type',
      v('default = {}') + r('for_each = { for k, x in var.v : k => x if try(x.create, «true|false») }'),
      'aws_vpc.a loses the instance ["key-a"], for a caller with { v = { key-a = {} } }',
    ],
    [
      'two switches that must both be set',
      v('default = false') + w('default = true') + r('count = var.v && !var.w ? «2|1» : 0'),
      'aws_vpc.a loses the instance [1], for a caller with { v = true, w = false }',
    ],
    [
      'a set widened to any',
      typed('«set(string)|any»') + r('for_each = var.v'),
      'aws_vpc.a now fails: for_each is a tuple, and not a map or a set, for a caller with { v = ["v-b"] }',
    ],
    [
      'a null guard dropped',
      typed('list(string)', 'default = «null|[]»') +
        r('for_each = «toset(var.v != null ? var.v : [])|true ? toset(var.v) : []»'),
      'aws_vpc.a now fails: for_each is null, and not a map or a set, for a caller with { v = null }',
    ],
    ['a tighter bound', valid('var.v <= «28|24»'), 'var.v now fails its validation, for a caller with { v = 28 }'],
    [
      'a shorter name',
      typed('string', block('validation')('condition = length(var.v) < «9|4»')),
      'var.v now fails its validation, for a caller with { v = "Web_1" }',
    ],
    [
      'an allowed value removed',
      valid('contains(["a"«, "b"|»], var.v)'),
      'var.v no longer allows "b"; this breaks a caller with { v = "b" }',
    ],
    [
      "a child's validation",
      child(valid('var.v < «9|4»'), 'v = var.w', w('default = 1;type = number')),
      'module.c.var.v now fails its validation, for a caller with { w = 8 }',
    ],
    [
      'a list made one element',
      ON + r('count = var.v ? 1 : 0') + o('value = «aws_vpc.a|try(aws_vpc.a[0], null)»'),
      'output.o changes from a tuple to an object, for a caller that gives no input',
    ],
    [
      "a key lost in a child's output",
      child(o('value = { a = 1«, b = 2|» }'), '', o('value = module.c.o')),
      'output.o loses the key b, for a caller that gives no input',
    ],
    [
      'the zones of the region',
      ZONES() + subnet('for_each = toset(slice(data.aws_availability_zones.z.names, 0, «3|2»))'),
      'aws_subnet.s loses the instance ["us-east-1c"], for a caller that gives no input',
    ],
    [
      "a count behind a remote module's switch",
      remote() + r('count = module.x.enabled ? «2|1» : 0'),
      'aws_vpc.a loses the instance [1], for a caller that gives no input, if module.x.enabled is true',
    ],
    [
      'a file that feeds for_each',
      { 'main.tf': r('for_each = jsondecode(file("${path.module}/all.json"))'), 'all.json': '{"a": 1«, "b": 2|»}' },
      'aws_vpc.a loses the instance ["b"], for a caller that gives no input',
    ],
    [
      'a new default that adds instances',
      v('default = false') + `«|${w('default = true')}»` + r('count = var.v«| || var.w» ? 1 : 0'),
      'aws_vpc.a gains the instance [0] through the default of the new var.w, for a caller that gives no input',
    ],
    [
      'the root, when a submodule calls it',
      {
        'main.tf': `«${v('default = 1')}|»`,
        'modules/p/main.tf': block('module "b"')('source = "../../"'),
        'modules/p/README.md': '',
      },
      'var.v is removed',
    ],
    [
      'a key that is no longer read',
      v('default = {}') + r('tags = try(var.v.«a|b», null)'),
      "var.v.a is no longer read, so callers' values are discarded",
    ],
    [
      'a name that is cut short',
      typed('string') + data('triggers_replace = «var.v|substr(var.v, 0, 12)»'),
      /^terraform_data.d is replaced: it changes triggers_replace from "x{13}" to "x{12}"/,
    ],
    [
      'a suffix that is trimmed',
      LIST + r('for_each = toset([for x in var.v : «x|trimsuffix(x, ".")»])'),
      /loses the instance \[".a.b."\]/,
    ],
    [
      'a list that no longer wraps',
      typed('number') +
        locals('z = ["a", "b", "c"]') +
        data('count = var.v;input = «element(local.z, count.index)|local.z[count.index]»'),
      /no element 3 among 3, .* v = 4/,
    ],
    [
      'branches of two types',
      ON + locals('m = { a = { x = 1 }, b = { y = [1] } }') + r('for_each = «local.m|var.v ? local.m : {}»'),
      /conditional are inconsistent/,
    ],
    [
      'a watched value',
      data('input = «1|2»') + r(block('lifecycle')('replace_triggered_by = [terraform_data.d]')),
      /changes input from 1 to 2, which replaces aws_vpc.a/,
    ],
    ['a move onto an object', `«${r()}|${moved('aws_vpc.a', 'aws_vpc.b')}»` + s(), /^aws_vpc.a loses its instance/],
    ['a move whose source stays', r() + `«|${s() + moved('aws_vpc.a', 'aws_vpc.b')}»`, /aws_vpc.a is still declared/],
    [
      'a row of a YAML file',
      { 'main.tf': r('for_each = yamldecode(file("${path.module}/tests.yaml"))'), 'tests.yaml': 'a: 1«;b: 2|»' },
      /loses the instance \["b"\]/,
    ],
    [
      'a template that needs more',
      { 'main.tf': data('input = templatefile("${path.module}/t", { a = 1 })'), t: '${a}«|${b}»' },
      /the template is not given b/,
    ],
    [
      'a guard that Terraform 1.11 does not short-circuit',
      typed('list(string)', 'default = null') +
        r('count = «var.v == null ? 0 : 1|var.v != null && length(var.v) >= 0 ? 1 : 0»'),
      /in length\(\), null stands/,
    ],
    [
      'an object without a key that the map was read for',
      typed('«map(string)|object({ a = string })»') + r('a = var.v.a;b = lookup(var.v, "b", null)'),
      /from map to object, and discards b/,
    ],
    [
      'an object that requires a key of the map',
      typed('«map(string)|object({ a = string })»') + r('a = lookup(var.v, "a", null)'),
      /from map to object, and now requires a/,
    ],
    [
      'a count added in the same release as a move',
      `«${r()}|${s('count = 1') + moved('aws_vpc.a', 'aws_vpc.b')}»`,
      /^aws_vpc.a goes from single to count/,
    ],
    [
      'an index that a move keeps from moving by itself',
      r('«count = 1|»') + `«|${moved('aws_vpc.z', 'aws_vpc.a')}»`,
      /^aws_vpc.a goes from count to single/,
    ],
    [
      'a new default that takes members away',
      LIST + `«|${w('default = ["s3"]')}»` + r('for_each = «toset(var.v)|setsubtract(var.v, var.w)»'),
      /loses the instance \["s3"\]/,
    ],
    [
      'several inputs at nothing',
      [0, 1, 2, 3, 4, 5].map((i) => block(`variable "n${i}"`)('default = 5')).join('') +
        r('count = «1|signum(var.n0 + var.n1 + var.n2 + var.n3 + var.n4 + var.n5)»'),
      /loses the instance \[0\]/,
    ],
    [
      'an entry of a table',
      v('default = { s = 24, m = { a = «20|21» } }'),
      'var.v changes its default: .m.a from 20 to 21',
    ],
    [
      'a new key that is looped over',
      typed('map(number)', 'default = { s = 1«|, m = 2» }') + o('value = sum(values(var.v))'),
      'var.v changes its default: gains the key m',
    ],
    ['an element of a list', typed('list(string)', 'default = ["a"«, "b"|»]'), 'var.v changes its default: loses "b"'],
    [
      'a map that is looped over made an object',
      typed('«map(string)|object({ a = string })»') + o('value = keys(var.v)'),
      'var.v changes from map to object, which discards other keys',
    ],
  ])('%s', async (_, module, message) => {
    const majors = (await alarms(module)).flatMap((text) => /^major[^:]*: (.*)/.exec(text)?.[1] ?? []);
    expect(majors).toContainEqual(typeof message === 'string' ? message : expect.stringMatching(message));
  });

  it('also where a file of a set is deleted', async () => {
    const module = { 'main.tf': r('for_each = fileset(path.module, "**/*.json")'), 'p/a.json': '' };
    const { reasons } = await compare({ ...module, 'p/b.json': '' }, module);
    expect(reasons[0]).toMatchObject({ bump: 'major', message: expect.stringContaining('["p/b.json"]') });
  });

  it('also where the provider replaces the object', async () =>
    expect(await alarms(subnet('cidr_block = cidrsubnet("10.0.0.0/16", «8|4», 1)'))).toEqual([
      'major, review: aws_subnet.s is replaced: it changes cidr_block from "10.0.1.0/24" to "10.0.16.0/20", for a caller that gives no input',
    ]));

  it('with the inputs as data, and those too that the old version needs elsewhere', async () => {
    const module =
      LIST + w('type = list(string);default = []') + r('count = «length(var.v)|0»;a = element(var.w, count.index)');
    const { reasons } = await compare(...versions(module));
    expect(reasons[0].caller).toEqual({ v: ['v-b'], w: ['w-b', 'w-a'] });
  });

  // No sample could guess this value.
  const PICKY = typed('number', 'default = 1;nullable = false') + r('count = «1|var.v * 3 + 1 == 2152 ? 0 : 1»');
  it.each([
    ['an example', { 'examples/a/main.tf': locals('n = 717') + block('module "m"')('source = "../..";v = local.n') }],
    [
      'an example by its address in a registry',
      { 'examples/a/main.tf': block('module "m"')('source = "a/b/aws";v = 717') },
    ],
    [
      'a file of values',
      {
        'examples/a/main.tf': v() + block('module "m"')('source = "../../";v = var.v'),
        'examples/a/x.tfvars': 'v = 717',
      },
    ],
    [
      'a test',
      {
        'tests/a.tftest.hcl': block('run "a"')(block('variables')('v = 717')),
        'examples/b/main.tf': 'module "m" { v = ',
      },
    ],
  ])('from %s', async (_, files) => {
    expect(await alarms(PICKY)).toEqual([]);
    expect(await alarms({ 'main.tf': PICKY, ...files })).toEqual([
      'major: aws_vpc.a loses the instance [0], for a caller with { v = 717 }',
    ]);
  });
});

describe('marked for review, and not major', () => {
  it.each([
    [
      'a count from a data source',
      FOUND + r('count = length(data.x_thing.t.«a|b»)'),
      /may get other instances: .* depend on data.x_thing.t/,
    ],
    [
      "a data source's question",
      block('data "x_thing" "t"')('q = «1|2»') + r('count = data.x_thing.t.n'),
      /may get other instances/,
    ],
    ['a filter on the zones', ZONES('state = "«available|impaired»"'), /may find other zones/],
    ['a function that is not known', v() + r('count = «1|length(urlencode(var.v))»'), /may get other instances/],
    ['another switch', FOUND + r('count = data.x_thing.t.«a|b» ? 1 : 0'), /may get other instances/],
    [
      'a new switch',
      remote() + r('count = «1|module.x.on ? 1 : 0»'),
      /loses the instance \[0\].*if module.x.on is false/,
    ],
    [
      'an output that cannot be evaluated',
      FOUND + o('value = «flatten|distinct»(data.x_thing.t.a)'),
      /output.o may change/,
    ],
    [
      "a child's validation that cannot be evaluated",
      child(valid('var.v != ""'), 'v = «"a"|data.x_thing.t.a»', FOUND),
      /condition that cannot be evaluated/,
    ],
    [
      'a wider type in for_each',
      typed('«map(string)|any»', 'default = {}') + r('for_each = var.v'),
      /widens from map to any, and feeds for_each/,
    ],
    [
      'a wider type in a comparison',
      typed('«string|any»') + locals('l = var.v') + r('a = local.l == "1"'),
      /feeds a comparison/,
    ],
    [
      'a new default in an argument',
      `«|${v('default = "x"')}»` + data('input = «"y"|var.v»'),
      /changes input from "y" to "x", by the default of the new var.v/,
    ],
    [
      "a call's argument dropped",
      child(v('default = 1') + data('input = var.v'), '«v = 2|»'),
      /changes input from 2 to 1, since module.c is no longer given v/,
    ],
    [
      'a secret that reaches an output',
      v('sensitive = true') + o('value = «nonsensitive(var.v)|var.v»'),
      /output.o now depends on a sensitive value of var.v/,
    ],
    [
      'a secret that reaches for_each',
      child(v('«|sensitive = true»') + r('for_each = var.v'), 'v = {}'),
      /has a for_each that now depends on a sensitive/,
    ],
    [
      'a row that no sample finds',
      typed('string') + locals('t = { "a-1" = 2, "b-1" = «2|1» }') + r('count = lookup(local.t, "${var.v}-1", 0)'),
      /may get other instances/,
    ],
    ['a provider block', r() + `«|${block('provider "aws"')('region = "x"')}»`, /fails callers who use count/],
    [
      'an attribute that was read before it was declared',
      typed('object({ a = string«|, b = optional(string)» })') + r('b = try(var.v.b, null)'),
      /values that were discarded now take effect/,
    ],
    [
      'a search that loses its guard',
      ON + block('data "x_thing" "t"')('«count = var.v ? 1 : 0|»;name = "a"'),
      /data.x_thing.t is now read, .* v = false/,
    ],
    [
      'empty members that are left out',
      LIST + r('count = length(«var.v|compact(var.v)»)'),
      /loses the instance .* v = \[""\]/,
    ],
    ['an argument dropped', data('«input = 1|»'), /no longer sets input/],
    [
      'a nested argument dropped',
      LIST + r(block('dynamic "d"')('for_each = var.v;' + block('content')('a = d.value;«b = 1|»'))),
      /no longer sets d.b/,
    ],
    [
      'one of many switches',
      Array.from({ length: 30 }, (_, i) => block(`variable "s${i}"`)('default = false')).join('') +
        r(
          `count = var.s0«| || var.s29» || ${Array.from({ length: 28 }, (_, i) => `var.s${i + 1}`).join(' || ')} ? min([for i in range(900) : 1]...) : 0`,
        ),
      /gains the instance .* s29 = true/,
    ],
    ['an argument changed', r('enable_dns_support = «true|false»'), /changes enable_dns_support from true to false/],
    [
      'an argument that may force replacement',
      r() + s() + subnet('vpc_id = aws_vpc.«a|b».id'),
      /may be replaced: it changes vpc_id/,
    ],
    ['another provider', r('provider = aws.«a|b»'), /another provider configuration/],
    ["a remote child's major version", remote('version = "~> «4.2|5.0»"'), /crosses a major version/],
    ["a remote child's ceiling", remote('version = "«~>|>=» 4.2"'), /crosses a major version/],
    [
      "a remote child's branch",
      block('module "x"')('source = "git::https://h/r.git?ref=«v1.0.0|main»"'),
      /contents are unseen/,
    ],
    [
      'text that a real caller would not give',
      typed('string') + o('value = «var.v|cidrhost(var.v, 1)»'),
      /is not a CIDR/,
    ],
    [
      'a null that nothing suggests',
      typed('map(string)', 'default = {}') + r('tags = «var.v|{ for k, x in var.v : k => x }»'),
      /null cannot be looped over/,
    ],
    [
      'an object that could never have been built',
      ON + r('count = var.v ? 1 : 0') + subnet('count = «1|var.v ? 1 : 0»;vpc_id = try(aws_vpc.a[0].id, "")'),
      /aws_subnet.s loses the instance \[0\]/,
    ],
    [
      'a key that all examples give',
      {
        'main.tf': v('default = {}') + r('for_each = var.v;a = «try(each.value.a, null)|each.value.a»'),
        'examples/a/main.tf': block('module "m"')('source = "../..";v = { x = { a = 1 } }'),
      },
      /there is no key "a"/,
    ],
    [
      'a word that is new to a choice',
      typed('string') + r('count = contains(["a", "b", "c"«|, "d"»], var.v) ? 0 : 1'),
      /loses the instance \[0\].*"d"/,
    ],
    [
      'a branch that no caller takes',
      typed('string') + r('count = upper(trim(var.v, "x")) == format("%s!", "Q") ? «3|2» : 1'),
      /branch that no caller/,
    ],
    [
      'a block that no caller has',
      typed('string') + r('count = upper(trim(var.v, "x")) == format("%s!", "Q") ? 1 : 0;a = «1|2»'),
      /no caller that was tried has an instance/,
    ],
    [
      'more than can be evaluated',
      r('count = length(flatten([for a in range(999) : [for b in range(999) : a if b < «1|0»]]))'),
      /too large to be evaluated/,
    ],
  ])('%s', async (_, module, message) => {
    const found = await alarms(module);
    expect(found).toContainEqual(expect.stringMatching(message));
    expect(found.filter((text) => text.startsWith('major'))).toEqual([]);
  });
});

describe('neither major nor marked', () => {
  it.each([
    [
      'a count through a local whose instances are all moved',
      ON +
        locals('n = var.v ? 1 : 0') +
        r('«count = local.n|for_each = toset(local.n == 1 ? ["main"] : [])»') +
        `«|${moved('aws_vpc.a[0]', 'aws_vpc.a["main"]')}»`,
    ],
    [
      'a map made an object of the keys that it was read for',
      typed('«map(string)|object({ a = string, b = optional(string, "x") })»') +
        r('a = var.v["a"];b = lookup(var.v, "b", "x")'),
    ],
    [
      'a new key in a lookup table',
      typed('map(number)', 'default = { s = 24«|, m = 20» }') + w('default = "s"') + r('a = var.v[var.w]'),
    ],
    ['a count rewritten', LIST + r('count = «length(var.v) > 0 ? 1 : 0|min(length(var.v), 1)»')],
    [
      'an output rewritten',
      ON +
        r('count = var.v ? 1 : 0') +
        o('value = «element(concat(aws_vpc.a.*.id, [""]), 0)|try(aws_vpc.a[0].id, "")»'),
    ],
    ['an unknown name spelled otherwise', r() + subnet('a = «format("%s-x", aws_vpc.a.id)|"${aws_vpc.a.id}-x"»')],
    ['a data source renamed', block('data "x_thing" "«a|b»"')() + r('count = data.x_thing.«a|b».n')],
    [
      'a reference to what has moved',
      `«${r()}|${s() + moved('aws_vpc.a', 'aws_vpc.b')}»` + subnet('vpc_id = aws_vpc.«a|b».id'),
    ],
    ['a count with a new switch that is on', `«|${ON}»` + r('«|count = var.v ? 1 : 0»')],
    ['a new argument that is null', `«|${v('default = null')}»` + r('«|a = var.v»')],
    [
      'a new block that is empty',
      `«|${LIST}»` + r(`«|${block('dynamic "d"')('for_each = var.v;' + block('content')('a = 1'))}»`),
    ],
    [
      'a key that is ignored',
      data('triggers_replace = { a = «1|2» };' + block('lifecycle')('ignore_changes = [triggers_replace["a"]]')),
    ],
    ['a sum of fractions', data('triggers_replace = «0.3|0.1 + 0.2»')],
    [
      'text that moves into a template',
      { 'main.tf': v() + r('a = «"x ${var.v}"|templatefile("${path.module}/t", { n = var.v })»'), t: 'x ${n}' },
    ],
    [
      'a new reader of what fails for the same callers anyway',
      v('default = 0') + w('default = 0') + locals('k = ["a"][var.v + var.w * 0];l = ["a"][var.v]«|;n = local.l»'),
    ],
    ['a local call given a count and moved', child(r(), '«|count = 1»', `«|${moved('module.c', 'module.c[0]')}»`)],
    ['a tag', r('tags = { a = "«x|y»" }')],
    ['an argument that is ignored', r('a = «1|2»;' + block('lifecycle')('ignore_changes = [a]'))],
    ["a remote child's minor version", remote('version = "«4.2.0|4.3.1»"')],
    ["a remote child's tag", block('module "x"')('source = "git::https://h/r.git?ref=v«1.0.0|1.2.0»"')],
    ['a mend for callers that failed', LIST + r('count = «1|length(var.v) > 0 ? 1 : 0»;a = var.v[0]')],
    ['a reference that only the old version leaves undeclared', locals('l = var.w') + `«|${w('default = 1')}»`],
    [
      'a guard that Terraform 1.12 short-circuits',
      block('terraform')('required_version = ">= 1.12"') +
        typed('list(string)', 'default = null') +
        r('count = «var.v == null ? 0 : (length(var.v) > 0 ? 1 : 0)|var.v != null && length(var.v) > 0 ? 1 : 0»'),
    ],
  ])('%s', async (_, module) => {
    expect((await compare(...versions(module))).bump).not.toBe('none');
    expect(await alarms(module)).toEqual([]);
  });
});

it('says a change once, however many call the module that has it', async () => {
  const presets = Array.from({ length: 12 }, (_, i) => [
    `modules/p${i}/main.tf`,
    block('module "b"')('source = "../.."'),
  ]);
  const module = { 'main.tf': `«${r()}|${s()}»` + subnet('count = «3|2»'), ...Object.fromEntries(presets) };
  const { reasons } = await compare(...versions(module));
  expect(reasons.map(({ subject }) => subject)).toEqual(['aws_subnet.s', 'aws_vpc.a', 'aws_vpc.b']);
  const calls = Array.from({ length: 12 }, (_, i) => block(`module "c${i}"`)('source = "./c"')).join('');
  const often = await compare(...versions({ 'main.tf': calls, 'c/main.tf': module['main.tf'] }));
  expect(often.reasons.filter(({ bump }) => bump === 'major').map(({ message }) => message)).toEqual([
    expect.stringMatching(/^module.c0.aws_subnet.s loses .*; likewise module.c1.aws_subnet.s, .* and 8 more$/),
    expect.stringMatching(/^module.c0.aws_vpc.a has no block.* and 8 more$/),
  ]);
  expect(often.reasons).toHaveLength(3);
});

it.each([
  [
    'a local',
    locals('label = 1') + r('# local.labe;a = local.labe'),
    6,
    'aws_vpc.a refers to local.labe, which is not declared; declare it, or write local.label in its place',
  ],
  [
    'a variable within try',
    o('value = try(var.x, 1)'),
    2,
    'output.o refers to var.x, which is not declared; declare it, or remove its use',
  ],
  [
    'a data source',
    o('value = [for x in data.a.b.all : x.id]'),
    2,
    'output.o refers to data.a.b, which is not declared; declare it, or remove its use',
  ],
  [
    "a child's output",
    child(o('value = 1'), '', o('value = module.c.p')),
    6,
    'output.o refers to the output p of module.c, which is not declared; declare it, or write o in its place',
  ],
  [
    "a child's variable",
    child(r(), 'size = 1'),
    1,
    'module.c is given size, which modules/c does not declare; declare it, or remove its use',
  ],
  ["a child's required variable", child(v()), 1, 'module.c is not given v, which has no default; give it'],
  [
    'what it depends on',
    r('depends_on = [module.x]'),
    2,
    'aws_vpc.a refers to module.x, which is not declared; declare it, or remove its use',
  ],
  [
    'an order',
    r('a = aws_vpc.b.id') + s('depends_on = [aws_vpc.a]'),
    5,
    'aws_vpc.a needs aws_vpc.b needs aws_vpc.a, which is a cycle; remove one of those references',
  ],
  [
    'one end for a move',
    r() + s() + moved('aws_vpc.c', 'aws_vpc.a') + moved('aws_vpc.c', 'aws_vpc.b'),
    8,
    'two moved blocks lead from aws_vpc.c; keep one, or chain them',
  ],
  [
    'a default that fits',
    typed('list(string)', 'default = "a"'),
    1,
    'the default of var.v does not fit: a string stands where a list is needed; change one of them',
  ],
])('refuses a module that lacks %s', async (_, module, line, message) => {
  await expect(compare(r(), module)).rejects.toMatchObject({
    findings: [{ rule: 'hcl', file: 'm/main.tf', line, message }],
  });
});

it('passes over a template, and a mistake in a dynamic block, that the old version had too', async () => {
  const latent = LIST + r(block('dynamic "d"')('for_each = var.v;' + block('content')('a = e.value')));
  const template = { 'main.tf': r(), 'modules/template/main.tf': o('value = var.x') };
  for (const module of [latent, template]) {
    expect((await compare(module, module)).bump).toBe('none');
    await expect(compare(r(), module)).rejects.toThrow('is not declared');
  }
  const called = { ...template, 'main.tf': block('module "t"')('source = "./modules/template"') };
  await expect(compare(called, called)).rejects.toThrow('is not declared');
});

it('takes the names that loops and blocks bring for declared', async () => {
  const dynamic = block('dynamic "a"')(
    'for_each = var.v;' +
      block('content')(block('dynamic "b"')('for_each = a.value;iterator = it;' + block('content')('c = it.key'))),
  );
  const module =
    v() +
    r(
      `for_each = var.v;provider = aws.x;d = "%{ for k, x in var.v }\${x.y}%{ endfor } %%{z.z} \${path.module}\${each.key}";${block('outer')(dynamic)}${block('lifecycle')('ignore_changes = [tags.a]')}`,
    );
  expect((await compare(module, module)).bump).toBe('none');
});
