import { sameExpr } from '../hcl/expression';
import { attributeNames, convert } from '../hcl/type';
import { attempt, Failure } from '../hcl/value';
import { because, toReview, type Reason } from '../reason';
import type { Body } from './blocks';
import { compareConditions } from './conditions';
import { compareDefaults } from './defaults';
import { compareForms } from './forms';
import { blocksOf, exprOf, isSet, sameBody, type Terraform } from './module';
import { about, type Observation } from './observation';
import { CONDITIONS, idOf } from './parts';
import { conditionsOf, programOf, variableOf, type Variable } from './program';
import { compareKeysRead, compareTypes, type Uses } from './types';
import { usageOf } from './usage';

export function addedVariables(before: Terraform, after: Terraform): Set<string> {
  return new Set([...programOf(after).variables.keys()].filter((name) => !before.named.has(`variable.${name}`)));
}

function* compareSensitivity(subject: string, was: Body, is: Body): Iterable<Reason> {
  for (const key of ['sensitive', 'ephemeral']) {
    if (isSet(was, key) === isSet(is, key)) continue;
    yield isSet(is, key)
      ? because('major', subject, `becomes ${key}, which fails in outputs and for_each`)
      : toReview('minor', subject, `is no longer ${key}, and may expose a secret`);
  }
}

/** Its type, its default and `nullable`. */
function* compareAccepted(subject: string, was: Variable, is: Variable, uses: Uses): Iterable<Observation> {
  const typeReasons = [...compareTypes(subject, was.type, is.type, uses)];
  yield* typeReasons;
  const [oldDefault, newDefault] = [was.default, is.default];
  const isOnlyWider = typeReasons.length > 0 && typeReasons.every(({ bump }) => bump !== 'major');
  if (oldDefault === undefined || newDefault === undefined) {
    if (oldDefault !== newDefault)
      yield newDefault === undefined
        ? because('major', subject, 'loses its default, so callers must give it')
        : because('minor', subject, 'gets a default');
  } else if (isOnlyWider && attempt(() => convert(oldDefault, is.type)) instanceof Failure)
    yield because('major', subject, 'gets a type that its old default does not convert to');
  else yield* compareDefaults(subject, [oldDefault, newDefault], [was.type, is.type], uses[1]);

  if (was.nullable && !is.nullable && newDefault === undefined)
    yield because('major', subject, 'no longer accepts null');
  else if (was.nullable !== is.nullable)
    yield {
      ...toReview('minor', subject, 'changes nullable, so an explicit null and the default swap'),
      change: 'nullable',
    };
}

function* compareVariable(
  name: string,
  oldBody: Body,
  newBody: Body,
  uses: Uses,
  added: ReadonlySet<string>,
): Iterable<Observation> {
  const [subject, was, is] = [`var.${name}`, variableOf(oldBody), variableOf(newBody)];
  yield* compareKeysRead(subject, uses);
  if (was === is) return;
  yield* compareAccepted(subject, was, is, uses);
  yield* compareSensitivity(subject, oldBody, newBody);

  const oldAttributes = attributeNames(was.type);
  const newAttributes = attributeNames(is.type).filter(
    (attribute) => !oldAttributes.includes(attribute) && attribute !== name,
  );
  const newNames = new Set([...added, ...(oldAttributes.length > 0 ? newAttributes : [])]);
  const validations = [...compareConditions(subject, 'validation', was.conditions, is.conditions, newNames)];
  yield* validations.map((reason) => about(idOf(subject, CONDITIONS), reason));
  const told = [
    'type',
    'default',
    'nullable',
    'sensitive',
    'ephemeral',
    ...(validations.length > 0 ? ['validation'] : []),
  ];
  if (!sameBody(oldBody, newBody, ...told)) yield because('patch', subject, 'has its description or a message edited');
}

function* compareOutput(
  subject: string,
  was: Body,
  is: Body,
  modules: [Terraform, Terraform],
  added: ReadonlySet<string>,
): Iterable<Observation> {
  const [oldValue, newValue] = [exprOf(was, 'value'), exprOf(is, 'value')];
  const forms = [...compareForms(subject, modules, oldValue, newValue)];
  yield* forms.map((reason) => about(subject, reason));
  yield* compareSensitivity(subject, was, is);
  const [oldConditions, newConditions] = [conditionsOf(was.precondition), conditionsOf(is.precondition)];
  for (const reason of compareConditions(subject, 'precondition', oldConditions, newConditions, added))
    yield about(idOf(subject, CONDITIONS), reason);
  if (forms.length === 0 && !sameExpr(oldValue, newValue))
    yield about(subject, because('patch', subject, 'has its expression edited'));
  else if (!sameBody(was, is, 'value', 'sensitive', 'ephemeral'))
    yield because('patch', subject, 'has its description or settings edited');
}

/** Variables and outputs: what callers write and read. */
export function* compareInterface(before: Terraform, after: Terraform): Iterable<Observation> {
  const added = addedVariables(before, after);
  for (const [name, was] of blocksOf(before, 'variable')) {
    const is = after.named.get(`variable.${name}`);
    if (is) yield* compareVariable(name, was, is, [usageOf(before).get(name), usageOf(after).get(name)], added);
    else yield because('major', `var.${name}`, 'is removed');
  }
  for (const [name, is] of blocksOf(after, 'variable')) {
    if (added.has(name))
      yield 'default' in is
        ? because('minor', `var.${name}`, 'is added, with a default')
        : because('major', `var.${name}`, 'is added without a default, so callers must give it');
  }
  for (const [name, was] of blocksOf(before, 'output')) {
    const [subject, is] = [`output.${name}`, after.named.get(`output.${name}`)];
    yield* is ? compareOutput(subject, was, is, [before, after], added) : [because('major', subject, 'is removed')];
  }
  for (const name of blocksOf(after, 'output').keys())
    if (!before.named.has(`output.${name}`)) yield because('minor', `output.${name}`, 'is added');
}
