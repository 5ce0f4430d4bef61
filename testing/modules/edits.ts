// Mutations that may change what a module does. Whether one breaks a caller is for Terraform to say.
// Each edits `module`, the root or its child, and says what it did, or returns nothing if it has no place there.
import { become, expression, expressionsOf, unusedName, within, wrap } from './expressions';
import { preconditionOf, repetitionOf } from './generate';
import { addressOf, literal } from './print';
import {
  GUARDS,
  KEYS_AND_FILTERS,
  KNOBS,
  NARROWER,
  OPERATORS,
  OTHER_DEFAULTS,
  RECAST,
  RESHAPED,
  UNGUARDED,
  WIDER,
} from './substitutions';
import { CONSTANTS, FORMS, KINDS } from './vocabulary';

const UNREAD = expression('unread', '');

/** Applies one of the substitutions that fit the `key` of one of the `places`. */
export function substitute({ pick }, places, key, substitutions) {
  const fitsIn = (place) => substitutions.filter(([from, to]) => place[key]?.replace(from, to) !== place[key]);
  const place = pick(places.filter((each) => fitsIn(each).length > 0));
  if (!place) return;
  const before = place[key];
  place[key] = before.replace(...pick(fitsIn(place)));
  // Parts that the form no longer reads would take later mutations that change nothing.
  if (key === 'form') place.parts = place.parts.map((part, i) => (place.form.includes(`#${i}`) ? part : UNREAD));
  return `${before} to ${place[key]}`;
}

/** Mostly just the expressions that decide which instances exist, since an edit of `input` seldom matters. */
export function placesIn({ random, module }) {
  const reached = (node) =>
    within(node).flatMap((each) => [
      each,
      ...(/^local\.\w+$/.test(each.form) ? reached(module.locals[each.form.slice(6)]) : []),
    ]);
  const deciding = module.blocks.flatMap(({ count, for_each, args, isCall }) =>
    [count, for_each, ...(isCall ? Object.values(args) : [args.triggers_replace])].filter(Boolean),
  );
  return random.chance(0.8) ? deciding.flatMap(reached) : expressionsOf(module);
}

const placeOf = (context, table) => context.random.pick(placesIn(context).filter(({ kind }) => kind in table));

export function variableOf({ random, module }, fits = () => true) {
  return random.pick(Object.entries(module.variables).filter(([, variable]) => fits(variable))) ?? [];
}

export function addKnob(context, { isNeutral }) {
  const node = placeOf(context, KNOBS);
  if (!node) return;
  const [kind, form, neutral, other] = context.random.pick(KNOBS[node.kind]);
  const name = unusedName(context.module.variables, 'override');
  const value = isNeutral ? neutral : other;
  context.module.variables[name] = { kind, type: KINDS[kind].type, default: value };
  wrap(node, form.replaceAll('NEW', '#1'), expression(kind, `var.${name}`));
  return `${form} with ${literal(value)}`;
}

export function renameBlock({ random, module }, { isMoved }) {
  // A block that has moved already is left alone: its earlier moves would lead nowhere.
  const block = random.pick(module.blocks.filter((each) => !each.hasMoved));
  if (!block) return;
  const [from, name] = [addressOf(block), `${block.name}_main`];
  for (const node of expressionsOf(module)) if (node.block === block.name) node.block = name;
  Object.assign(block, { name, hasMoved: true });
  if (isMoved) module.moved.push({ from, to: addressOf(block) });
  return from;
}

/** Replaces text in the forms of a block's arguments, and in those that read the block. */
function reword(module, block, { inside, address }) {
  for (const node of Object.values(block.args).flatMap(within)) node.form = node.form.replaceAll('count.index', inside);
  for (const node of expressionsOf(module))
    if (node.block === block.name) node.form = node.form.replaceAll('@', address);
  block.hasMoved = true;
}

export function countToForEach({ random, module }, { moves }) {
  const block = random.pick(module.blocks.filter((each) => each.count && !each.hasMoved));
  if (!block) return;
  const { count } = block;
  const isFlag = count.form === '#0 ? 1 : 0';
  const keys = isFlag ? ['main'] : Array.from({ length: moves }, (_, index) => `n${index}`);
  block.count = undefined;
  block.for_each = isFlag
    ? expression('keys', 'toset(#0 ? ["main"] : [])', count.parts[0])
    : expression('keys', '{ for index in range(#0) : "n${index}" => index }', count);
  reword(module, block, { inside: 'each.value', address: 'values(@)' });
  const address = addressOf(block);
  module.moved.push(
    ...keys.slice(0, moves).map((key, i) => ({ from: `${address}[${i}]`, to: `${address}["${key}"]` })),
  );
  return `${address} with ${Math.min(moves, keys.length)} moves`;
}

export function widenType(context) {
  return substitute(context.random, Object.values(context.module.variables), 'type', WIDER);
}

/** Moves a validation one step along the checks of its kind. Before the first there is none. */
export function stepCheck(context, step) {
  const checksOf = ({ kind }) => [undefined, ...(KINDS[kind].checks ?? [])];
  const next = (variable) => checksOf(variable).indexOf(variable.check) + step;
  const fits = (variable) => next(variable) in checksOf(variable);
  const isChecked = context.random.chance(0.7);
  const [name, variable] = variableOf(context, (each) => fits(each) && (each.check || !isChecked));
  if (!name) return;
  const before = variable.check;
  variable.check = checksOf(variable)[next(variable)];
  if (step > 0 && (!before || variable.kind === 'stage')) context.majorByRule();
  return `${name} from ${before ?? 'none'} to ${variable.check ?? 'none'}`;
}

function changeDefault(context) {
  const [name, variable] = variableOf(context, (each) => each.default !== undefined);
  if (!name) return;
  const { defaults, values } = KINDS[variable.kind];
  const before = variable.default;
  const others = (defaults.length > 1 ? defaults : values).filter((value) => literal(value) !== literal(before));
  variable.default = context.random.pick(others);
  if (before !== null && variable.default !== null) context.majorByRule();
  return `${name} from ${literal(before)} to ${literal(variable.default)}`;
}

/** What reads the variable converts it back, so only its order and its duplicates can change. */
function swapListAndSet(context) {
  const [name, variable] = variableOf(context, ({ type }) => ['list(string)', 'set(string)'].includes(type));
  if (!name) return;
  const [from, to] = variable.type === 'set(string)' ? ['set', 'list'] : ['list', 'set'];
  variable.type = `${to}(string)`;
  for (const node of expressionsOf(context.module)) if (node.form === `var.${name}`) wrap(node, `to${from}(#0)`);
  return `${name} to a ${to}`;
}

function replaceExpression(context, kinds) {
  const node = context.random.pick(placesIn(context).filter(({ kind }) => kinds.includes(kind)));
  if (!node) return;
  const before = node.form;
  return `${before} to ${become(node, context.growing.grow(node.kind)).form}`;
}

/** For the mutations that are major whatever a plan shows. */
const byRule = (mutate) => (context) => {
  const done = mutate(context);
  if (done) context.majorByRule();
  return done;
};

/** [weight, name, mutation] */
export const EDITS = [
  [
    8,
    'change an operator, function or number',
    (context) => substitute(context.random, placesIn(context), 'form', OPERATORS),
  ],
  [6, 'drop a guard or filter', (context) => substitute(context.random, placesIn(context), 'form', UNGUARDED)],
  [4, 'change a key or filter', (context) => replaceExpression(context, KEYS_AND_FILTERS)],
  [
    3,
    'replace an expression',
    (context) =>
      replaceExpression(
        context,
        Object.keys(KINDS).filter((kind) => kind in FORMS),
      ),
  ],
  [4, 'add a variable whose default takes effect', (context) => addKnob(context, { isNeutral: false })],
  [1, 'rename without moved', (context) => renameBlock(context, { isMoved: false })],
  [2, 'count to for_each', (context) => countToForEach(context, { moves: context.random.pick([0, 1, 2, 3]) })],
  [3, 'tighten a validation', (context) => stepCheck(context, 1)],
  [1, 'change a default', changeDefault],
  [3, "change a child's default", (context) => context.child && changeDefault(context.child)],
  [1, 'swap list and set', byRule(swapListAndSet)],
  [
    1,
    'narrow a type',
    byRule(({ random, module }) => substitute(random, Object.values(module.variables), 'type', NARROWER)),
  ],
  [
    1,
    'change an optional default',
    byRule(({ random, module }) => substitute(random, Object.values(module.variables), 'type', OTHER_DEFAULTS)),
  ],
  [
    3,
    'change a constant',
    (context) => {
      const node = context.random.pick(placesIn(context).filter(({ kind, form }) => CONSTANTS[kind]?.includes(form)));
      return (
        node &&
        substitute(
          context.random,
          [node],
          'form',
          CONSTANTS[node.kind].map((to) => [node.form, to]),
        )
      );
    },
  ],
  [
    6,
    'add a guard or filter',
    (context) => {
      const node = placeOf(context, GUARDS);
      if (!node) return;
      const guard = context.random.pick(GUARDS[node.kind]);
      const { parts } = context.growing.fill(node.kind, guard, 0);
      return wrap(node, guard.replace(/<\w+>/, '#1'), ...parts).form;
    },
  ],
  [
    3,
    "change a call's argument",
    ({ random, module, growing }) => {
      const call = module.blocks.find((block) => block.isCall);
      const [name, variable] = call ? variableOf({ random, module: module.child }) : [];
      if (!name) return;
      const drops = name in call.args && variable.default !== undefined && random.chance(0.5);
      if (drops) delete call.args[name];
      else call.args[name] = growing.grow(variable.kind, 0);
      return `${drops ? 'drop' : 'set'} ${name}`;
    },
  ],
  [3, 'reshape an output', ({ random, module }) => substitute(random, Object.values(module.outputs), 'form', RESHAPED)],
  [
    2,
    'convert an output',
    ({ random, module }) => {
      const node = random.pick(
        Object.values(module.outputs)
          .flatMap((each) => (each.kind === 'object' ? each.parts : [each]))
          .filter(({ kind }) => kind in RECAST),
      );
      return node && Object.assign(wrap(node, random.pick(RECAST[node.kind])), { kind: 'view' }).form;
    },
  ],
  [
    1,
    'remove an output',
    ({ random, module, isRoot }) => {
      const name = isRoot && random.pick(Object.keys(module.outputs));
      return name && delete module.outputs[name] && name;
    },
  ],
  [
    1,
    'remove a default',
    (context) => {
      const [name, variable] = context.isRoot ? variableOf(context, (each) => each.default !== undefined) : [];
      return name && delete variable.default && name;
    },
  ],
  [
    2,
    'add or drop triggers_replace',
    ({ random, module, growing }) => {
      const { name, args } = random.pick(module.blocks.filter((block) => !block.isCall));
      if (args.triggers_replace) delete args.triggers_replace;
      else args.triggers_replace = growing.grow(random.pick(['string', 'maybeString']), 0);
      return name;
    },
  ],
  [
    1,
    'add a precondition',
    byRule(({ random, module, growing }) => {
      const block = random.pick(module.blocks.filter((each) => !each.isCall && !each.check));
      return block && (block.check = preconditionOf(random, growing)).form;
    }),
  ],
  [
    2,
    'add count',
    ({ random, module, growing }) => {
      const block = random.pick(module.blocks.filter((each) => repetitionOf(each) === 'once' && !each.hasMoved));
      if (!block) return;
      const name = unusedName(module.variables, `create_${block.name}`);
      const isNew = random.chance(0.6);
      if (isNew) module.variables[name] = { kind: 'bool', type: 'bool', default: true };
      block.count = expression(
        'number',
        '#0 ? 1 : 0',
        isNew ? expression('bool', `var.${name}`) : growing.variable('bool'),
      );
      reword(module, block, { inside: '0', address: '@[0]' });
      return `${addressOf(block)} on ${block.count.parts[0].form}`;
    },
  ],
];
