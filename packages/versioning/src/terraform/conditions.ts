import { argsOf, sameExpr, walk, type Expr } from '../hcl/expression';
import { because, toReview, type Reason } from '../reason';

const operands = (expr: Expr, operator: string): Expr[] =>
  argsOf(expr, operator)?.flatMap((inner) => operands(inner, operator)) ?? [expr];

/**
 * The values that a condition allows by name, and the rest of it. A list under a negation forbids, so it does not
 * count.
 */
function allowList(condition: Expr): { allowed: Set<string>; rest: string } {
  const allowed = new Set<string>();
  const strip = (expr: Expr): Expr => {
    if (expr.is !== 'apply' || expr.name === '!') return expr;
    const [list, item] = argsOf(expr, 'contains()') ?? [];
    const alternatives = operands(expr, '||').map((alternative) => argsOf(alternative, '=='));
    const tested = alternatives[0]?.[0];
    const equalities = alternatives.every(
      (pair) => sameExpr(pair?.[0], tested) && pair?.[1]?.is === 'value' && typeof pair[1].value === 'string',
    );
    const values =
      argsOf(argsOf(list, 'toset()')?.[0] ?? list, 'tuple') ??
      (equalities ? alternatives.flatMap((pair) => pair?.[1] ?? []) : undefined);
    if (!values?.every(({ is }) => is === 'value')) return { ...expr, args: expr.args.map(strip) };
    for (const value of values) allowed.add(value.is === 'value' ? JSON.stringify(value.value) : '');
    return { is: 'apply', name: 'one-of', args: [item ?? tested ?? expr] };
  };
  return { rest: JSON.stringify(strip(condition)), allowed };
}

/** Whether a condition speaks of one of these variables or attributes. */
function mentions(condition: Expr, names: ReadonlySet<string>): boolean {
  return walk(condition).some((expr) => expr.is === 'value' && names.has(String(expr.value)));
}

/**
 * `what` is "validation" or "precondition". A new one about `newNames` cannot refuse a caller who does not use them.
 */
export function* compareConditions(
  subject: string,
  what: string,
  before: readonly Expr[],
  after: readonly Expr[],
  newNames: ReadonlySet<string>,
): Iterable<Reason> {
  // Splitting `a && b` into two blocks, or joining them, changes nothing.
  const missingFrom =
    (others: readonly Expr[]) =>
    (condition: Expr): boolean =>
      !operands(condition, '&&').every((part) =>
        others.some((other) => operands(other, '&&').some((known) => sameExpr(known, part))),
      );
  const gone = before.filter(missingFrom(after));
  const unexplained: Expr[] = [];
  for (const condition of after.filter(missingFrom(before))) {
    const next = allowList(condition);
    const index = gone.findIndex((old) => allowList(old).rest === next.rest);
    const [old] = index < 0 ? [] : gone.splice(index, 1);
    const was = old ? allowList(old).allowed : undefined;
    const lost = [...(was ?? [])].filter((value) => !next.allowed.has(value));
    if (!was) unexplained.push(condition);
    else if (lost.length > 0) yield because('major', subject, `no longer allows ${lost.join(', ')}`);
    else
      yield next.allowed.size > was.size
        ? because('minor', subject, 'allows more values')
        : because('patch', subject, `has a ${what} rewritten`);
  }
  const aboutOld = unexplained.filter((condition) => !mentions(condition, newNames));
  if (aboutOld.length > gone.length)
    yield because('major', subject, `gains a ${what}, which may refuse input that was accepted`);
  else if (unexplained.length > gone.length)
    yield toReview('minor', subject, `gains a ${what} that concerns new input`);
  else if (unexplained.length < gone.length) yield because('minor', subject, `loses a ${what}`);
  if (unexplained.length > 0 && gone.length > 0)
    yield toReview('patch', subject, `has a ${what} edited, in an unknown direction`);
}
