// Seeded modules without providers: { variables, locals, blocks, outputs, moved, child }.
import { expression, grower } from './expressions';
import { VIEWS } from './vocabulary';

const RESOURCES = ['subnet', 'nat_gateway', 'route_table', 'endpoint', 'rule', 'attachment'];
const VALUES = ['string', 'number', 'list', 'list', 'set', 'map', 'map', 'subnets', 'rules', 'settings'];
const PRECONDITIONS = { number: '#0 <= 3', list: 'length(#0) < 4', string: '#0 != "Edge-1"', map: 'length(#0) <= 2' };

export const repetitionOf = (block) => (block.count ? 'count' : block.for_each ? 'for_each' : 'once');

export const viewOf = ({ fill }, block, view) => ({ ...fill('view', view, 0), block: block.name });

/** How a block repeats, and a way to grow a value that differs between its instances. */
function repetition({ pick }, { grow, fill }, ways) {
  const keyed = (kind, own) => [{ for_each: grow(kind, pick([1, 2])) }, () => grow(pick([own, own, 'ofKey']))];
  const perItem = () => {
    const list = grow('list', 0);
    const item = () => expression('ofIndex', pick(['element(#0, count.index)', '#0[count.index]']), { ...list });
    return [{ count: expression('number', 'length(#0)', list) }, item];
  };
  return {
    once: () => [{}, () => grow(pick(['string', 'cidr']))],
    flag: () => [{ count: fill('number', '<bool> ? 1 : 0', 2) }, () => grow(pick(['string', 'cidr']))],
    number: () => [{ count: grow('number', 2) }, () => grow('ofIndex')],
    list: perItem,
    set: () => keyed('set', 'ofKey'),
    map: () => keyed('map', 'ofKey'),
    subnets: () => keyed('subnets', 'ofSubnet'),
    rules: () => keyed('ruleMap', 'ofRule'),
  }[pick(ways)]();
}

export function preconditionOf({ pick }, { variable }) {
  const [kind, form] = pick(Object.entries(PRECONDITIONS));
  // Terraform refuses a condition that reads nothing, so no mutation may replace the variable.
  return expression('condition', form, { ...variable(kind), kind: 'subject' });
}

export function resourceOf(random, growing, name, ways = ['flag', 'number', 'list', 'set', 'map', 'subnets', 'rules']) {
  const [repeats, own] = repetition(random, growing, ways);
  const replaces = random.chance(0.65);
  const input = replaces ? growing.fill('object', '{ tags = <map> }') : expression('object', '{ value = #0 }', own());
  const triggers = replaces && { triggers_replace: random.chance(0.5) ? own() : expression('tuple', '[#0]', own()) };
  const check = random.chance(0.1) ? preconditionOf(random, growing) : undefined;
  return { name, ...repeats, args: { input, ...triggers }, check };
}

function callOf(random, growing, child) {
  const [repeats, own] = repetition(random, growing, ['once', 'once', 'once', 'flag', 'set']);
  const passed = Object.entries(child.variables).filter(([, each]) => each.default === undefined || random.chance(0.5));
  const argumentOf = ({ kind }) => (kind === 'string' && repeats.for_each ? own() : growing.grow(kind));
  const args = Object.fromEntries(passed.map(([name, variable]) => [name, argumentOf(variable)]));
  return { name: 'part', isCall: true, ...repeats, args };
}

export function randomModule(random, { isChild = false } = {}) {
  const { chance, pick, some } = random;
  const module = { variables: {}, locals: {}, blocks: [], outputs: {}, moved: [] };
  const growing = grower(random, module);
  const hasChild = !isChild && chance(0.4);

  // Every module gives an `id`, so that a call can be viewed like a resource.
  const first = resourceOf(random, growing, isChild ? 'this' : 'vpc', isChild ? undefined : ['once', 'once', 'flag']);
  const firstId = () => viewOf(growing, first, VIEWS[repetitionOf(first)][0]);
  module.blocks.push(first);
  module.outputs.id = firstId();

  for (const name of some(RESOURCES, isChild ? pick([0, 0, 1]) : pick(hasChild ? [1, 1, 2] : [2, 2, 3]))) {
    const resource = resourceOf(random, growing, name);
    const { input } = resource.args;
    if (chance(0.4)) resource.args.input = expression('object', 'merge(#0, { parent = #1 })', input, firstId());
    module.blocks.push(resource);
  }
  if (hasChild) {
    module.child = randomModule(random, { isChild: true });
    const call = callOf(random, growing, module.child);
    module.blocks.push(call);
    if (repetitionOf(call) === 'once')
      module.outputs.part_detail = viewOf(growing, call, `@.${pick(Object.keys(module.child.outputs))}`);
  }

  for (const block of module.blocks.slice(1).filter(() => chance(0.6)))
    module.outputs[`${block.name}_ids`] = viewOf(growing, block, pick(VIEWS[repetitionOf(block)]));
  const summary = '{ name = <string>, zones = <list>, size = <number> }';
  module.outputs.summary = chance(0.4) ? growing.fill('object', summary) : growing.grow(pick(VALUES));
  return module;
}
