// The form of an output as its expression spells it out, which holds also where its value cannot be evaluated.
import { argsOf, constantOf, referenceTo, type Expr } from '../hcl/expression';
import { because, type Reason } from '../reason';
import type { Terraform } from './module';
import { programOf } from './program';

const LISTS = new Set([
  'tuple',
  'splat',
  'tolist()',
  'concat()',
  'flatten()',
  'keys()',
  'values()',
  'compact()',
  'distinct()',
]);
const OBJECTS = new Set(['tomap()', 'merge()', 'zipmap()']);

/** Looks through locals and wrappers to the expression that gives a value its form. */
function formOf(module: Terraform, expr: Expr | undefined, depth = 0): Expr | undefined {
  const local = expr && referenceTo('local', expr);
  const branches = argsOf(expr, '?')
    ?.slice(1)
    .filter((branch) => branch.is !== 'value' && !(branch.is === 'object' && branch.entries.length === 0));
  const inner = local
    ? programOf(module).locals.get(local)
    : (argsOf(expr, 'try()')?.[0] ?? (branches?.length === 1 ? branches[0] : undefined));
  return inner && depth < 20 ? formOf(module, inner, depth + 1) : expr;
}

function kindOf(expr: Expr | undefined): 'a list' | 'an object' | undefined {
  if (expr?.is === 'loop') return expr.key ? 'an object' : 'a list';
  if (expr?.is !== 'apply') return expr?.is === 'object' ? 'an object' : undefined;
  return LISTS.has(expr.name) ? 'a list' : OBJECTS.has(expr.name) ? 'an object' : undefined;
}

export function* compareForms(
  subject: string,
  modules: readonly [Terraform, Terraform],
  oldValue: Expr | undefined,
  newValue: Expr | undefined,
): Iterable<Reason> {
  const [was, is] = [formOf(modules[0], oldValue), formOf(modules[1], newValue)];
  const [from, to] = [kindOf(was), kindOf(is)];
  const itemOf = (expr: Expr | undefined): Expr | undefined => (expr?.is === 'loop' ? expr.item : undefined);
  if (from && to && from !== to) yield because('major', subject, `changes from ${from} to ${to}`);
  else if (itemOf(was) && itemOf(is)) yield* compareForms(`${subject}[*]`, modules, itemOf(was), itemOf(is));
  else if (
    was?.is === 'object' &&
    is?.is === 'object' &&
    [...was.entries, ...is.entries].every(([key]) => key.is === 'value')
  ) {
    const [old, next] = [was, is].map(
      ({ entries }) => new Map(entries.map(([key, item]) => [String(constantOf(key)), item])),
    );
    for (const [key, item] of old ?? [])
      yield* next?.has(key)
        ? compareForms(`${subject}.${key}`, modules, item, next.get(key))
        : [because('major', subject, `loses the key ${key}`)];
    for (const key of next?.keys() ?? []) if (!old?.has(key)) yield because('minor', subject, `gains the key ${key}`);
  }
}
