import { evaluate } from '../hcl/evaluate';
import { argsOf, fromJson, referenceTo, sameExpr, walk, type Expr } from '../hcl/expression';
import { because, toReview, type Reason } from '../reason';
import type { Body } from './blocks';
import { compareConditions, conditionsOf } from './conditions';
import { blocksOf, exprOf, isSet, sameBody, type Terraform } from './module';
import { attributeNames, compareDefaults, compareTypes, convert, REJECTED, typeOf } from './types';

export function defaultOf(variable: Body): unknown {
  return 'default' in variable ? evaluate(fromJson(variable.default)) : undefined;
}

export function addedVariables(before: Terraform, after: Terraform): Set<string> {
  return new Set([...blocksOf(after, 'variable').keys()].filter((name) => !before.named.has(`variable.${name}`)));
}

function* compareSensitivity(subject: string, was: Body, is: Body): Iterable<Reason> {
  for (const key of ['sensitive', 'ephemeral']) {
    if (isSet(was, key) === isSet(is, key)) continue;
    yield isSet(is, key)
      ? because('major', subject, `becomes ${key}, which fails in outputs and for_each`)
      : toReview('minor', subject, `is no longer ${key}, and may expose a secret`);
  }
}

/** Whether a variable is used whole somewhere, so that a wider type reaches what it is handed to. */
function isPassedOn(module: Terraform, name: string): boolean {
  const exprs = [...module.named]
    .filter(([address]) => !address.startsWith('variable.'))
    .flatMap(([, body]) => [...walk(fromJson(body))]);
  const uses = exprs.filter((expr) => referenceTo('var', expr) === name);
  return uses.length > exprs.filter((expr) => uses.includes(argsOf(expr, 'get')?.[0] as Expr)).length;
}

function* compareVariable(
  name: string,
  was: Body,
  is: Body,
  after: Terraform,
  added: ReadonlySet<string>,
): Iterable<Reason> {
  const subject = `var.${name}`;
  const [oldType, newType, oldDefault, newDefault] = [typeOf(was), typeOf(is), defaultOf(was), defaultOf(is)];
  const typeReasons = [...compareTypes(subject, oldType, newType)];
  const passedOn = typeReasons.length > 0 && attributeNames(newType).length > 0 && isPassedOn(after, name);
  yield* typeReasons.map((reason) => (passedOn && reason.bump === 'minor' ? { ...reason, review: true } : reason));

  if (oldDefault === undefined || newDefault === undefined) {
    if (oldDefault !== newDefault)
      yield newDefault === undefined
        ? because('major', subject, 'loses its default, so callers must give it')
        : because('minor', subject, 'gets a default');
  } else if (
    typeReasons.length > 0 &&
    convert(oldDefault, newType) === REJECTED &&
    typeReasons.every(({ bump }) => bump !== 'major')
  ) {
    yield because('major', subject, 'gets a type that its old default does not convert to');
  } else yield* compareDefaults(subject, oldDefault, newDefault, oldType, newType);

  const [wasStrict, isStrict] = [was, is].map((body) => String(body.nullable) === 'false');
  if (isStrict && !wasStrict && newDefault === undefined) yield because('major', subject, 'no longer accepts null');
  else if (wasStrict !== isStrict)
    yield toReview('minor', subject, 'changes nullable, so an explicit null and the default swap');
  yield* compareSensitivity(subject, was, is);

  const oldAttributes = attributeNames(oldType);
  const newNames = new Set([
    ...added,
    ...(oldAttributes.length > 0
      ? attributeNames(newType).filter((attribute) => !oldAttributes.includes(attribute) && attribute !== name)
      : []),
  ]);
  const validations = [
    ...compareConditions(subject, 'validation', conditionsOf(was.validation), conditionsOf(is.validation), newNames),
  ];
  yield* validations;
  if (
    !sameBody(
      was,
      is,
      'type',
      'default',
      'nullable',
      'sensitive',
      'ephemeral',
      ...(validations.length > 0 ? ['validation'] : []),
    )
  )
    yield because('patch', subject, 'has its description or a message edited');
}

const LISTS = new Set([
  'tuple',
  'for-list',
  'splat',
  'tolist()',
  'concat()',
  'flatten()',
  'keys()',
  'values()',
  'compact()',
  'distinct()',
]);
const OBJECTS = new Set(['for-object', 'tomap()', 'merge()', 'zipmap()']);

/** Looks through locals and wrappers to the expression that gives a value its form. */
function formOf(module: Terraform, expr: Expr | undefined, depth = 0): Expr | undefined {
  const local = expr && referenceTo('local', expr);
  const branches = argsOf(expr, '?')
    ?.slice(1)
    .filter((branch) => branch.is !== 'value' && !(branch.is === 'object' && branch.entries.length === 0));
  const inner = local
    ? exprOf(module.named.get(`local.${local}`), 'value')
    : (argsOf(expr, 'try()')?.[0] ?? (branches?.length === 1 ? branches[0] : undefined));
  return inner && depth < 20 ? formOf(module, inner, depth + 1) : expr;
}

function kindOf(expr: Expr | undefined): 'a list' | 'an object' | undefined {
  if (expr?.is !== 'apply') return expr?.is === 'object' ? 'an object' : undefined;
  const [on, key] = argsOf(expr, 'get') ?? [];
  // An attribute of a splat is still a list; an index of one is ambiguous.
  const ofSplat = key?.is === 'value' && typeof key.value === 'string' && argsOf(on, 'splat');
  return LISTS.has(expr.name) || ofSplat ? 'a list' : OBJECTS.has(expr.name) ? 'an object' : undefined;
}

function* compareForms(
  subject: string,
  modules: readonly [Terraform, Terraform],
  oldValue: Expr | undefined,
  newValue: Expr | undefined,
): Iterable<Reason> {
  const [was, is] = [formOf(modules[0], oldValue), formOf(modules[1], newValue)];
  const [from, to] = [kindOf(was), kindOf(is)];
  const itemOf = (expr: Expr | undefined): Expr | undefined => {
    const parts = argsOf(expr, 'for-object') ?? argsOf(expr, 'for-list');
    return parts?.[parts.findLastIndex((part) => argsOf(part, '=>') ?? argsOf(part, ':')) + 1];
  };
  if (from && to && from !== to) yield because('major', subject, `changes from ${from} to ${to}`);
  else if (itemOf(was) && itemOf(is)) yield* compareForms(`${subject}[*]`, modules, itemOf(was), itemOf(is));
  else if (
    was?.is === 'object' &&
    is?.is === 'object' &&
    [...was.entries, ...is.entries].every(([key]) => key.is === 'value')
  ) {
    const [old, next] = [was, is].map(
      ({ entries }) => new Map(entries.map(([key, item]) => [String(evaluate(key)), item])),
    );
    for (const [key, item] of old ?? [])
      yield* next?.has(key)
        ? compareForms(`${subject}.${key}`, modules, item, next.get(key))
        : [because('major', subject, `loses the key ${key}`)];
    for (const key of next?.keys() ?? []) if (!old?.has(key)) yield because('minor', subject, `gains the key ${key}`);
  }
}

/** Variables and outputs: what callers write and read. */
export function* compareInterface(before: Terraform, after: Terraform): Iterable<Reason> {
  const added = addedVariables(before, after);
  for (const [name, was] of blocksOf(before, 'variable')) {
    const is = after.named.get(`variable.${name}`);
    yield* is ? compareVariable(name, was, is, after, added) : [because('major', `var.${name}`, 'is removed')];
  }
  for (const [name, is] of blocksOf(after, 'variable')) {
    if (added.has(name))
      yield 'default' in is
        ? because('minor', `var.${name}`, 'is added, with a default')
        : because('major', `var.${name}`, 'is added without a default, so callers must give it');
  }
  for (const [name, was] of blocksOf(before, 'output')) {
    const [subject, is] = [`output.${name}`, after.named.get(`output.${name}`)];
    if (!is) {
      yield because('major', subject, 'is removed');
      continue;
    }
    const forms = [...compareForms(subject, [before, after], exprOf(was, 'value'), exprOf(is, 'value'))];
    yield* [
      ...forms,
      ...compareSensitivity(subject, was, is),
      ...compareConditions(
        subject,
        'precondition',
        conditionsOf(was.precondition),
        conditionsOf(is.precondition),
        added,
      ),
    ];
    if (forms.length === 0 && !sameExpr(exprOf(was, 'value'), exprOf(is, 'value')))
      yield toReview('patch', subject, 'has its expression edited');
    else if (!sameBody(was, is, 'value', 'sensitive', 'ephemeral'))
      yield because('patch', subject, 'has its description or settings edited');
  }
  for (const name of blocksOf(after, 'output').keys())
    if (!before.named.has(`output.${name}`)) yield because('minor', `output.${name}`, 'is added');
}
