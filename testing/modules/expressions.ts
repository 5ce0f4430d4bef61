// An expression is { kind, form, parts, block }. In its form, #0 is the first part and @ the address of the block.
import { BOUND, CONSTANTS, FORMS, KINDS, LOCALS } from './vocabulary';

export const expression = (kind, form, ...parts) => ({ kind, form, parts });

/** Puts another expression in the place of one, wherever that is held. */
export const become = (node, other) => Object.assign(node, { block: undefined }, other);

/** Makes an expression the first part of a new form. */
export const wrap = (node, form, ...more) => become(node, expression(node.kind, form, { ...node }, ...more));

export const within = (node) => [node, ...node.parts.flatMap(within)];

export function expressionsOf({ locals, blocks, outputs }) {
  const ofBlocks = blocks.flatMap((block) => [block.count, block.for_each, block.check, ...Object.values(block.args)]);
  return [...Object.values(locals), ...ofBlocks, ...Object.values(outputs)].filter(Boolean).flatMap(within);
}

/** Whether it means the same in a `locals` block. */
export const canStandAlone = (node) =>
  !BOUND.has(node.kind) && !within(node).some(({ form }) => /\b(count|each)\./.test(form));

export const unusedName = (taken, name) => (name in taken ? unusedName(taken, `${name}_2`) : name);

/**
 * Grows expressions in a module, and declares the variables and locals they read, so that none is unused. A `released`
 * module gets no required variable, and its new expressions read no local, which could close a cycle.
 */
export function grower(random, module, { released = false } = {}) {
  const { chance, pick } = random;

  function variable(kind) {
    const { type, names, defaults, checks = [] } = KINDS[kind];
    const declared = Object.keys(module.variables).filter((name) => module.variables[name].kind === kind);
    const name = pick(declared.length > 0 && chance(0.6) ? declared : names);
    const takesNull = defaults.includes(null);
    module.variables[name] ??= {
      kind,
      type: type === 'string' && chance(0.1) ? undefined : type,
      default: released || takesNull || chance(0.85) ? structuredClone(pick(defaults)) : undefined,
      nullable: !takesNull && chance(0.15) ? false : undefined,
      check: !released && chance(0.25) ? pick(checks.slice(0, -1)) : undefined,
    };
    return expression(kind, `var.${name}`);
  }

  const begun = new Set();
  function local(kind, depth) {
    const name = pick(LOCALS[kind]);
    if (!begun.has(name)) {
      begun.add(name);
      module.locals[name] = fill(kind, pick(FORMS[kind]), depth);
    }
    // A local that is begun but not finished is the one being grown.
    return name in module.locals ? expression(kind, `local.${name}`) : variable(kind);
  }

  function fill(kind, template, depth = 1) {
    const parts = [];
    const form = template.replace(/<(\w+)>/g, (_, part) => `#${parts.push(grow(part, depth - 1)) - 1}`);
    return expression(kind, form, ...parts);
  }

  function grow(kind, depth = 1) {
    const isLeaf = kind in KINDS && (depth <= 0 || chance(0.2));
    if (kind in LOCALS && !released && depth >= 0 && chance(0.35)) return local(kind, Math.max(depth, 1));
    if (kind in FORMS && !isLeaf) return fill(kind, pick(FORMS[kind]), depth);
    if (kind in KINDS && !(kind in CONSTANTS && chance(0.12))) return variable(kind);
    return expression(kind, pick(CONSTANTS[kind]));
  }

  return { grow, fill, variable };
}
