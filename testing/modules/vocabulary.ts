// What network modules are made of. A kind is a type with a purpose: any expression of a kind can stand for any other.

const SUBNET =
  'object({ zone = string, public = optional(bool, false), size = optional(number, 1), note = optional(string) })';
const RULE = 'object({ port = number, protocol = optional(string, "tcp"), sources = optional(list(string), []) })';
const SETTINGS = 'object({ enabled = bool, copies = optional(number, 1), prefix = optional(string, "logs") })';

/**
 * The variables of each kind. `values` run from the emptiest to the fullest, and `checks` from the loosest validation
 * to the tightest, with X for the variable. Every default passes all the checks but the last.
 */
export const KINDS = {
  bool: {
    type: 'bool',
    names: ['create', 'enable_nat', 'single_nat', 'enable_ipv6', 'enable_dns'],
    defaults: [true, true, false],
    values: [false, true],
  },
  number: {
    type: 'number',
    names: ['zone_count', 'nat_count', 'spare_subnets'],
    defaults: [1, 2, 3],
    values: [0, 1, 2, 3, 4],
    checks: ['X >= 0', 'X >= 0 && X <= 4', 'X >= 0 && X < 4', 'X >= 1 && X <= 3'],
  },
  string: {
    type: 'string',
    names: ['name', 'prefix', 'owner'],
    defaults: ['main', 'core', ''],
    values: ['', 'main', 'app', 'Edge-1', 'prod-payments'],
    checks: ['length(X) <= 32', 'length(X) <= 12', 'can(regex("^[a-z]*$", X))'],
  },
  stage: {
    type: 'string',
    names: ['environment'],
    defaults: ['dev', 'prod'],
    values: ['dev', 'test', 'prod'],
    checks: ['"dev", "test", "prod", "lab"', '"dev", "test", "prod"', '"dev", "prod"'].map(
      (allowed) => `contains([${allowed}], X)`,
    ),
  },
  cidr: {
    type: 'string',
    names: ['cidr', 'secondary_cidr'],
    defaults: ['10.0.0.0/16', '100.64.0.0/18'],
    values: ['192.168.0.0/24', '172.16.0.0/20', '10.0.0.0/16'],
    checks: ['can(cidrhost(X, 0))', 'can(cidrsubnet(X, 8, 0))', 'try(tonumber(split("/", X)[1]) <= 20, false)'],
  },
  list: {
    type: 'list(string)',
    names: ['zones', 'tiers', 'services'],
    defaults: [['a', 'b'], ['app', 'db', 'web'], ['a'], []],
    values: [[], ['a'], ['b', 'a'], ['app', '', 'app'], ['a', 'B', 'app', 'db']],
    checks: ['length(X) <= 6', 'length(X) <= 3', 'length(X) > 0 && length(X) <= 3'],
  },
  set: {
    type: 'set(string)',
    names: ['endpoints', 'peers'],
    defaults: [[], ['s3'], ['s3', 'ecr']],
    values: [[], ['s3'], ['app', 'KMS', 's3']],
    checks: ['length(X) < 10', 'alltrue([for item in X : item == lower(item)])'],
  },
  map: {
    type: 'map(string)',
    names: ['tags', 'routes', 'labels'],
    defaults: [{}, { team: 'net' }, { app: 'a', db: 'b' }],
    values: [{}, { Name: 'x' }, { app: '', team: 'a' }, { app: 'a', db: 'a', Name: 'main' }],
    checks: ['length(X) <= 50', '!contains(keys(X), "Name")'],
  },
  subnets: {
    type: `map(${SUBNET})`,
    names: ['subnets', 'extra_subnets'],
    defaults: [{}, { app: { zone: 'a' }, web: { zone: 'b', public: true } }],
    values: [
      {},
      { db: { zone: 'a', size: 0 } },
      { app: { zone: 'a', note: 'x' }, Edge: { zone: 'a', public: true, size: 2 }, web: { zone: 'c', public: true } },
    ],
    checks: ['size >= 0', 'size > 0'].map((test) => `alltrue([for subnet in values(X) : subnet.${test}])`),
  },
  rules: {
    type: `list(${RULE})`,
    names: ['rules'],
    defaults: [[], [{ port: 443, sources: ['10.0.0.0/8'] }]],
    values: [
      [],
      [{ port: 0 }],
      [
        { port: 53, protocol: 'udp', sources: ['10.0.0.0/8', '172.16.0.0/12'] },
        { port: 53, sources: ['10.0.0.0/8'] },
        { port: 8080 },
      ],
    ],
    checks: ['>= 0', '> 0'].map((test) => `alltrue([for rule in X : rule.port ${test}])`),
  },
  settings: {
    type: SETTINGS,
    names: ['flow_logs', 'vpn'],
    defaults: [{ enabled: false }, { enabled: true }, { enabled: true, copies: 2 }],
    values: [{ enabled: false, copies: 0 }, { enabled: true }, { enabled: true, copies: 3, prefix: 'audit' }],
    checks: ['X.copies <= 5', 'X.copies <= 2'],
  },
  options: {
    type: 'any',
    names: ['options'],
    defaults: [{}, { enabled: true }],
    values: [{}, { enabled: false }, { size: 0, name: 'app' }, { enabled: true, size: 2, zones: ['a', 'c'] }],
  },
  maybeString: {
    type: 'string',
    names: ['ipam_pool_id', 'transit_gateway_id'],
    defaults: [null],
    values: [null, '', 'id-1'],
    checks: ['X == null ? true : length(X) < 64', 'X != ""'],
  },
  maybeNumber: { type: 'number', names: ['max_zones'], defaults: [null], values: [null, 0, 1, 3] },
};

export const LOCALS = {
  bool: ['enabled', 'has_nat', 'is_public', 'needs_gateway'],
  number: ['subnet_count', 'gateway_count', 'table_count'],
  string: ['full_name', 'label', 'suffix'],
  cidr: ['block'],
  list: ['zone_names', 'names', 'selected'],
  set: ['wanted'],
  map: ['all_tags', 'by_name'],
  subnets: ['active_subnets', 'all_subnets'],
  rules: ['open_rules'],
};

export const CONSTANTS = {
  bool: ['true', 'false'],
  number: ['0', '1', '2', '3'],
  bits: ['4', '6', '8'],
  string: ['"main"', '"app"', '"a"', '""'],
  word: ['"app"', '"db"', '"a"', '"team"', '"Name"'],
  stageName: ['"dev"', '"test"', '"prod"'],
  list: ['["a", "b"]', '["app"]', '["a", "b", "c"]', '[]'],
  map: ['{ Name = "main" }', '{ team = "net", app = "a" }', '{}'],
};

/** The expressions of each kind, with <kind> for a part. */
export const FORMS = {
  bool: [
    '<bool> && <bool>',
    '<bool> || <bool>',
    '<bool> && !<bool>',
    'length(<list>) > 0',
    'length(<subnets>) > 0',
    '<number> > <number>',
    '<string> != ""',
    '<stage> == <stageName>',
    'contains(<list>, <word>)',
    'contains(keys(<map>), <word>)',
    'can(regex("^(prod|main)", <string>))',
    '<maybeString> != null',
    'anytrue([for subnet in values(<subnets>) : <subnetTest>])',
    '<settings>.enabled',
    'try(<options>.enabled, <bool>)',
  ],
  number: [
    'length(<list>)',
    'length(<set>)',
    '<bool> ? <number> : 0',
    '<bool> ? 1 : <number>',
    'min(<number>, length(<list>))',
    'max(<number>, <number>)',
    'max(<number> - 1, 0)',
    '<number> + 1',
    'ceil(<number> / 2)',
    'coalesce(<maybeNumber>, <number>)',
    'lookup({ dev = 1, prod = 3 }, <stage>, 2)',
    '<settings>.copies',
    'try(<options>.size, <number>)',
  ],
  string: [
    '"${<string>}-${<stage>}"',
    '"${<string>}%{ if <bool> }-public%{ endif }"',
    'format("%s-%s", <string>, <word>)',
    'lower(<string>)',
    'substr(<string>, 0, 6)',
    'replace(<string>, "-", "_")',
    'join("-", <list>)',
    'coalesce(<maybeString>, <string>, "default")',
    'lookup(<map>, <word>, <string>)',
    'try(<list>[0], <string>)',
    '<bool> ? <string> : <word>',
    '<settings>.prefix',
    'try(<options>.name, <string>)',
  ],
  cidr: ['cidrsubnet(<cidr>, 1, 0)', '<bool> ? <cidr> : "10.255.0.0/16"'],
  list: [
    'concat(<list>, <list>)',
    'distinct(<list>)',
    'compact(<list>)',
    'sort(<set>)',
    'keys(<map>)',
    'keys(<subnets>)',
    'coalescelist(<list>, ["a"])',
    'slice(concat(<list>, ["x", "y"]), 0, 2)',
    '[for item in <list> : <key>]',
    '[for item in <list> : <key> if <test>]',
    '[for index in range(<number>) : "zone-${index}"]',
    '[for subnet in values(<subnets>) : subnet.zone if <subnetTest>]',
    'values(<subnets>)[*].zone',
    'flatten([for rule in <rules> : rule.sources])',
    '<bool> ? <list> : []',
    'try(<options>.zones, <list>)',
  ],
  set: ['toset(<list>)', 'toset(<list>)', 'setunion(<set>, <list>)', 'toset([for item in <set> : <key> if <test>])'],
  map: [
    'merge(<map>, <map>)',
    'merge(<map>, { Name = <string> })',
    '{ for item in <set> : <key> => <string> }',
    '{ for item in distinct(<list>) : <key> => item if <test> }',
    '{ for item, value in <map> : <key> => value if value != "" }',
    '{ for name, subnet in <subnets> : <subnetKey> => subnet.zone }',
    'zipmap(["app", "db"], [<string>, <string>])',
    '<bool> ? <map> : {}',
  ],
  subnets: [
    '{ for name, subnet in <subnets> : <subnetKey> => subnet if <subnetTest> }',
    '{ for name, subnet in <subnets> : name => subnet if <bool> }',
    'merge(<subnets>, <subnets>)',
  ],
  rules: ['[for rule in <rules> : rule if <ruleTest>]'],
  ruleMap: ['{ for index, rule in <rules> : <ruleKey> => rule }'],

  // The rest read a name that a for expression or a block binds.
  key: ['item', 'item', 'lower(item)', '"${item}-${<word>}"', 'format("%s/%s", <string>, item)'],
  test: ['item != ""', 'item != <word>', 'length(item) > 1', '!contains(<list>, item)', '<bool>'],
  subnetKey: ['name', 'name', 'lower(name)', '"${name}-${subnet.zone}"'],
  subnetTest: ['subnet.public', '!subnet.public', 'subnet.size > 0', 'subnet.public || <bool>', 'subnet.note == null'],
  ruleKey: ['index', '"${rule.protocol}-${rule.port}"', '"${index}-${rule.port}"'],
  ruleTest: ['rule.port > 0', 'rule.protocol == "tcp"', 'length(rule.sources) > 0'],
  ofIndex: [
    'cidrsubnet(<cidr>, <bits>, count.index)',
    'cidrsubnet(<cidr>, <bits>, count.index + <number>)',
    'format("%s-%02d", <string>, count.index + 1)',
    'element(concat(<list>, ["any"]), count.index)',
    'try(<list>[count.index], null)',
  ],
  ofKey: ['each.key', '"${<string>}-${each.key}"', 'lookup(<map>, each.key, <word>)'],
  ofSubnet: ['each.value.zone', 'cidrsubnet(<cidr>, <bits>, each.value.size)', 'each.value.public ? "igw" : <word>'],
  ofRule: ['each.value.port', '"${each.value.protocol}:${each.value.port}"', 'join(",", each.value.sources)'],
};

export const BOUND = new Set(Object.keys(FORMS).slice(Object.keys(FORMS).indexOf('key')));

/** What outputs make of a block, @, by how it repeats. The first of each is a primitive. */
export const VIEWS = {
  once: ['@.id', '{ id = @.id, name = <string> }', '[@.id]'],
  count: ['try(@[0].id, null)', '@[*].id', '@[*].id', '{ for index, item in @ : "n${index}" => item.id }'],
  for_each: [
    'join(",", keys(@))',
    '{ for key, item in @ : key => item.id }',
    '{ for key, item in @ : key => { id = item.id, label = <string> } }',
    '[for item in @ : item.id]',
    'values(@)[*].id',
  ],
};
