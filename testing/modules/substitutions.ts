// What mutations put in the place of forms and types: lists of [from, to], and by kind the forms that wrap a #0.

const bothWays = (pairs) =>
  pairs.flatMap(([one, other]) => [
    [one, other],
    [other, one],
  ]);

export const OPERATORS = [
  ...bothWays([
    [' && ', ' || '],
    [' > ', ' >= '],
    [' == ', ' != '],
    ['min(', 'max('],
    ['distinct(', 'compact('],
  ]),
  [' <= ', ' < '],
  [' + ', ' * '],
  ['ceil(', 'floor('],
  ['lower(', 'upper('],
  ['anytrue(', 'alltrue('],
  ['setunion(', 'setintersection('],
  ['keys(#0)', 'reverse(keys(#0))'],
  ['%02d', '%d'],
  ['}-', '}_'],
  [/^(concat|merge)\(#0, #1\)$/, '$1(#1, #0)'],
  [/(?<![#%\w.])\d(?![\w./])/, (digit) => (digit === '1' ? '2' : '1')],
];

export const UNGUARDED = [
  [/^try\((.*), (#\d|null)\)$/, '$1'],
  [/^lookup\((#0|\{.*\}), ([^,]+), [^,]+\)$/, '$1[$2]'],
  [/^element\(concat\(#0, \["any"\]\)/, 'element(#0'],
  [/^slice\(concat\(#0, \[.*\]\)/, 'slice(#0'],
  [/^max\((#0 - 1), 0\)$/, '$1'],
  [/^(coalesce\(#0, #1), "default"/, '$1'],
  [/ if [^%]+?( \}|\])$/, '$1'],
  [/^#0 \? (#1|1) : .*/, '$1'],
  [/^(#0) (&&|\|\|) .*/, '$1'],
  [/^(distinct|compact|lower|coalescelist|min)\(#0.*/, '#0'],
];

export const KEYS_AND_FILTERS = ['key', 'test', 'subnetKey', 'subnetTest', 'ruleKey', 'ruleTest'];

export const GUARDS = {
  bool: ['#0 && <bool>', '#0 || <bool>', '!#0'],
  number: ['<bool> ? #0 : 0', 'min(#0, 2)', 'min(#0, <number>)', 'max(#0, 1)'],
  string: ['lower(#0)', 'coalesce(#0, "main")', 'substr(#0, 0, 8)'],
  list: ['compact(#0)', 'distinct(#0)', 'sort(#0)', '[for item in #0 : item if <test>]', 'concat(#0, ["z"])'],
  set: ['setsubtract(#0, ["app"])', 'toset([for item in #0 : item if <test>])', 'setunion(#0, ["z"])'],
  map: ['{ for item, value in #0 : item => value if <test> }', 'merge(#0, { managed = "yes" })'],
  subnets: ['{ for name, subnet in #0 : name => subnet if <subnetTest> }'],
  rules: ['[for rule in #0 : rule if <ruleTest>]', 'reverse(#0)'],
};

/** For a new variable, NEW: its kind, how an expression comes to read it, a default that changes nothing, and another. */
export const KNOBS = {
  bool: [
    ['bool', '#0 && NEW', true, false],
    ['bool', '#0 || NEW', false, true],
  ],
  number: [
    ['bool', 'NEW ? #0 : 0', true, false],
    ['number', '#0 + NEW', 0, 1],
    ['maybeNumber', 'coalesce(NEW, #0)', null, 2],
  ],
  string: [
    ['string', '"${#0}${NEW}"', '', '-1'],
    ['maybeString', 'NEW != null ? NEW : #0', null, 'main'],
  ],
  list: [
    ['list', 'concat(NEW, #0)', [], ['z']],
    ['list', '[for item in #0 : item if !contains(NEW, item)]', [], ['a']],
  ],
  set: [['set', 'setsubtract(#0, NEW)', [], ['s3', 'a']]],
  map: [['map', 'merge(#0, NEW)', {}, { app: 'z' }]],
  subnets: [['bool', '{ for name, subnet in #0 : name => subnet if NEW || !subnet.public }', true, false]],
};

export const RESHAPED = [
  [/^(@\[\*\]\.id|values\(@\)\[\*\]\.id|\[.*\])$/, 'toset($1)'],
  [/^(@\[\*\]\.id)$/, 'join(",", $1)'],
  [/^(\{ for .*)$/, 'values($1)'],
  [/^\{ for (\w+, \w+ in \S+) : .* => (.*) \}$/, '[for $1 : $2]'],
  [/^try\(@\[0\]\.id, null\)$/, '@[*].id'],
  [/: key =>/, ': upper(key) =>'],
  [/, (name|label|size) = #\d/, ''],
  [/\b(name|label|zones) = #/, 'title = #'],
  [/^(?!\{ for )(.*)$/, '{ value = $1 }'],
];
export const RECAST = {
  list: ['toset(#0)', 'join(",", #0)', 'tolist(#0)'],
  set: ['tolist(#0)', 'sort(#0)'],
  map: ['keys(#0)', 'tomap(#0)'],
  subnets: ['values(#0)', '{ for name, subnet in #0 : name => { zone = subnet.zone } }'],
  rules: ['#0[*].port'],
  number: ['tostring(#0)'],
};

export const WIDER = [
  [/^(string|number|bool|list\(string\)|set\(string\)|map\(string\))$/, 'any'],
  [/^(number|bool)$/, 'string'],
  [/^(list|map)\(string\)$/, '$1(any)'],
  ['enabled = bool', 'enabled = optional(bool, false)'],
  ['zone = string', 'zone = optional(string, "a")'],
  [/object\(\{ (?!comment)/, 'object({ comment = optional(string), '],
];
export const NARROWER = [
  ['sources = optional(list(string)', 'sources = optional(set(string)'],
  [', note = optional(string)', ', note = optional(number)'],
  [/^any$/, 'object({ enabled = optional(bool, false), size = optional(number, 1) })'],
];
export const OTHER_DEFAULTS = [
  ['number, 1', 'number, 2'],
  ['bool, false', 'bool, true'],
  ['"tcp"', '"all"'],
];

export const EQUIVALENTS = [
  [/^#0 (&&|\|\||\+) (#1|1)$/, '$2 $1 #0'],
  [/^#0 && #1$/, '#0 ? #1 : false'],
  [/^#0 \|\| #1$/, '!(!#0 && !#1)'],
  [/^#0 && !#1$/, '!(!#0 || #1)'],
  [/^#0 > #1$/, '#1 < #0'],
  [/^(length\(\S+\)) > 0$/, '$1 != 0'],
  [/^(length\(\S+\)) > 0$/, '$1 >= 1'],
  [/^(#0|item) != ""$/, 'length($1) > 0'],
  [/^(\S+) != (\S+)$/, '!($1 == $2)'],
  [/^#0 \? (\S+) : (\S+)$/, '!#0 ? $2 : $1'],
  [/^max\(#0, #1\)$/, '#0 > #1 ? #0 : #1'],
  [/^min\(#0, (.*)\)$/, 'min($1, #0)'],
  [/^ceil\(#0 \/ 2\)$/, 'floor((#0 + 1) / 2)'],
  [/^coalesce\(#0, #1\)$/, '#0 == null ? #1 : #0'],
  [/^length\(#0\)$/, 'length([for item in #0 : item])'],
  [/^lookup\(#0, (\S+), (\S+)\)$/, 'try(#0[$1], $2)'],
  [/^try\(#0\[0\], #1\)$/, 'length(#0) > 0 ? #0[0] : #1'],
  [/^contains\(keys\(#0\), #1\)$/, 'can(#0[#1])'],
  [/^contains\(#0, #1\)$/, 'anytrue([for item in #0 : item == #1])'],
  [/^can\(regex\((.*)\)\)$/, 'length(regexall($1)) > 0'],
  [/^format\("%s(.)%s", (\S+), (\S+)\)$/, '"${$2}$1${$3}"'],
  [/^"\$\{([^}]+)\}-\$\{([^}]+)\}"$/, 'format("%s-%s", $1, $2)'],
  [/^"\$\{([^}]+)\}-\$\{([^}]+)\}"$/, 'join("-", [$1, $2])'],
  [/^concat\(#0, #1\)$/, 'flatten([#0, #1])'],
  [/^compact\(#0\)$/, '[for item in #0 : item if item != ""]'],
  [/^keys\(#0\)$/, '[for key, value in #0 : key]'],
  [/^toset\(#0\)$/, 'toset(distinct(#0))'],
  [/^element\(#0, count.index\)$/, '#0[count.index]'],
  [/^(\S+)\[\*\]\.(\w+)$/, '[for item in $1 : item.$2]'],
  [/^try\(@\[0\]\.id, null\)$/, 'length(@) > 0 ? @[0].id : null'],
  [/^\{ for key, item in @ : key => item.id \}$/, 'zipmap(keys(@), values(@)[*].id)'],
];
