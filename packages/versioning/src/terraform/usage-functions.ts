import { constantOf, type Expr } from '../hcl/expression';
import {
  built,
  constantMembers,
  expect,
  fieldOf,
  flattened,
  keysOf,
  likeFallback,
  mark,
  membersOf,
  suggest,
  union,
  type Flows,
} from './flows';

const OF_LISTS = new Set(['concat', 'distinct', 'compact', 'reverse', 'slice', 'sort', 'tolist', 'coalescelist']);
const OF_SETS = new Set(['toset', 'setunion', 'setsubtract', 'setintersection']);
const OF_NUMBERS = new Set(['min', 'max', 'range', 'abs', 'ceil', 'floor', 'pow', 'signum', 'tonumber']);
/** Their result is near enough to the first argument that what it is compared with suggests a value for that. */
const OF_TEXT = new Set(['lower', 'upper', 'title', 'trimspace', 'tostring', 'trimprefix', 'trimsuffix', 'replace']);
const OF_PARTS = new Set([
  'startswith',
  'endswith',
  'strcontains',
  'substr',
  'template',
  'cidrsubnet',
  'cidrsubnets',
  'cidrhost',
]);

/** What a function's result may hold of its arguments. */
export function throughFunction(name: string, args: readonly Flows[], exprs: readonly Expr[]): Flows {
  const [first = [], second = [], third = []] = args;
  const all = union(...args);
  if (OF_LISTS.has(name) || OF_SETS.has(name)) {
    const lists = name === 'slice' ? first : all;
    expect(lists, 'list');
    if (name === 'compact') suggest(membersOf(lists), ['']);
    if (name === 'setsubtract' || name === 'setintersection') mark(membersOf(lists), 'compared');
    return OF_SETS.has(name) ? built({ members: membersOf(lists), keys: membersOf(lists), isList: true }) : lists;
  }
  if (OF_NUMBERS.has(name)) expect(all, 'number');
  if (OF_TEXT.has(name) || OF_PARTS.has(name)) {
    expect(name === 'template' ? all : first, 'string');
    if (name.endsWith('with') || name === 'strcontains')
      suggest(
        first,
        exprs.slice(1).map((expr) => constantOf(expr) ?? ''),
      );
    return OF_TEXT.has(name) ? first : [];
  }
  switch (name) {
    case 'coalesce':
    case 'try':
      if (name === 'coalesce') suggest(first, [null]);
      likeFallback(all, args.at(-1) ?? []);
      return all;
    case 'merge':
    case 'tomap':
      // In `merge(list...)`, the members are what is merged.
      if (exprs.some((expr) => expr.is === 'apply' && expr.name === 'expand')) return membersOf(all);
      expect(all, 'map');
      return all;
    case 'lookup': {
      expect(first, 'map');
      const found = fieldOf(first, second, constantOf(exprs[1]), args.length > 2);
      likeFallback(found, third);
      return union(found, third);
    }
    case 'element':
    case 'one':
      return fieldOf(first, second, 0, false);
    case 'contains':
      expect(first, 'list');
      suggest(second, constantMembers(first), true);
      suggest(membersOf(first), [constantOf(exprs[1]) ?? []].flat());
      mark(second, 'compared');
      return [];
    case 'length':
      mark(first, 'measured');
      return [];
    case 'can':
      return [];
    case 'flatten':
      expect(first, 'list');
      return built({ members: flattened(first), isList: true });
    case 'keys':
    case 'values':
      expect(first, 'map');
      return built({ members: name === 'keys' ? keysOf(first) : membersOf(first), isList: true });
    case 'zipmap':
      expect(all, 'list');
      return built({ keys: membersOf(first), members: membersOf(second) });
    case 'join':
      expect(second, 'list');
      break;
    case 'regex':
    case 'regexall':
    case 'split':
      expect(second, 'string');
      // The words of a pattern are often the values that it allows.
      suggest(
        second,
        name === 'split' ? [] : (String(constantOf(exprs[0]) ?? '').match(/(?<![\\[\w-])\w[\w-]+(?![\w-]*\])/g) ?? []),
      );
  }
  mark(all, 'passedOn');
  return [];
}
