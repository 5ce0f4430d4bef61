// Mutations meant to keep what a module does, in the form of edits.ts. Terraform judges these too.
import { addKnob, countToForEach, placesIn, renameBlock, stepCheck, substitute, variableOf, widenType } from './edits';
import { become, canStandAlone, expression, expressionsOf, unusedName, wrap } from './expressions';
import { repetitionOf, resourceOf, viewOf } from './generate';
import { EQUIVALENTS } from './substitutions';
import { FORMS, KINDS, VIEWS } from './vocabulary';

const isLocal = ({ form }) => /^local\.\w+$/.test(form);
const readersOf = (module, name) => expressionsOf(module).filter(({ form }) => form === `local.${name}`);

/** [weight, name, mutation] */
export const REWRITES = [
  [12, 'rewrite an expression', (context) => substitute(context.random, placesIn(context), 'form', EQUIVALENTS)],
  [5, 'add a variable whose default changes nothing', (context) => addKnob(context, { isNeutral: true })],
  [3, 'rename with moved', (context) => renameBlock(context, { isMoved: true })],
  [2, 'count to for_each', (context) => countToForEach(context, { moves: 6 })],
  [2, 'loosen a validation', (context) => stepCheck(context, -1)],
  [3, 'widen a type', widenType],
  [
    4,
    'extract a local',
    (context) => {
      const node = context.random.pick(
        placesIn(context).filter((each) => each.parts.length > 0 && canStandAlone(each)),
      );
      if (!node) return;
      const name = unusedName(context.module.locals, 'extracted');
      context.module.locals[name] = { ...node };
      become(node, expression(node.kind, `local.${name}`));
      return context.module.locals[name].form;
    },
  ],
  [
    3,
    'inline a local',
    (context) => {
      const { random, module } = context;
      const name = random.pick(placesIn(context).filter(isLocal))?.form.slice('local.'.length);
      if (!name) return;
      for (const reader of readersOf(module, name)) become(reader, structuredClone(module.locals[name]));
      delete module.locals[name];
      return name;
    },
  ],
  [
    1,
    'rename a local',
    ({ random, module }) => {
      const name = random.pick(Object.keys(module.locals));
      if (!name) return;
      const renamed = unusedName(module.locals, name);
      for (const reader of readersOf(module, name)) reader.form = `local.${renamed}`;
      module.locals[renamed] = module.locals[name];
      delete module.locals[name];
      return name;
    },
  ],
  [
    2,
    'add a resource',
    ({ random, module, growing }) => {
      if (module.blocks.some(({ name }) => name.startsWith('flow_log'))) return;
      module.blocks.push({ ...resourceOf(random, growing, 'flow_log', ['once', 'flag', 'set']), check: undefined });
      return 'flow_log';
    },
  ],
  [
    2,
    'add an output',
    ({ random, module, growing }) => {
      const block = random.pick(module.blocks);
      const view = viewOf(growing, block, random.pick(VIEWS[repetitionOf(block)]));
      module.outputs[unusedName(module.outputs, 'more')] = view;
      return view.form;
    },
  ],
  [
    2,
    'add a key to an output or input',
    ({ random, module, growing }) => {
      const node = random.pick(expressionsOf(module).filter(({ kind }) => kind === 'object'));
      return node && wrap(node, 'merge(#0, { extra = #1 })', growing.fill('string', random.pick(FORMS.string))).form;
    },
  ],
  [
    1,
    'describe a variable',
    (context) => {
      const [name, variable] = variableOf(context);
      return name && (variable.description = '"See the README."') && name;
    },
  ],
  [
    1,
    'add a default',
    (context) => {
      const [name, variable] = variableOf(context, (each) => each.default === undefined);
      if (name) variable.default = context.random.pick(KINDS[variable.kind].defaults);
      return name;
    },
  ],
];
