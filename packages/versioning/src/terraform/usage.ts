// What a module does with each of its inputs, found by following them through its expressions.
import { memoize, weakly } from '@cadastre/ground';
import { argsOf, constantOf, ITEM, rootedName, type Expr, type Loop } from '../hcl/expression';
import { bind, boundTo, type Bindings } from '../hcl/scope';
import { built, compare, expect, fieldOf, keysOf, mark, membersOf, union, Use, type Flows } from './flows';
import type { Terraform } from './module';
import { programOf, type Block } from './program';
import { throughFunction } from './usage-functions';

const NUMERIC = new Set(['<', '>', '<=', '>=', '+', '-', '*', '/', '%']);
const LOGICAL = new Set(['!', '&&', '||']);

const iteratorOver = (source: Flows): Flows =>
  built({
    fields: new Map([
      ['key', keysOf(source)],
      ['value', membersOf(source)],
    ]),
  });

class Tracer {
  private readonly following = new Set<string>();
  /** Within `try` or `can`, a key may be missing. */
  private guarded = false;
  private readonly childOf = memoize((name: string): Tracer | undefined => {
    const [child, call] = [this.module.children.get(name), programOf(this.module).blocks.get(name)];
    return child && call && new Tracer(child, (variable) => this.declared(call.arguments.get(variable), call));
  });
  private readonly named = memoize((name: string): Flows => {
    if (this.following.has(name)) return [];
    this.following.add(name);
    const [root, rest] = [name.slice(0, name.indexOf('.')), name.slice(name.indexOf('.') + 1)];
    const { locals, outputs } = programOf(this.module);
    if (root === 'var') return this.given(rest);
    return this.declared(
      root === 'local' ? locals.get(rest) : root === 'output' ? outputs.get(rest)?.value : undefined,
    );
  });
  private readonly bindingsOf = memoize(({ mode, repetition }: Block): Bindings<Flows> | undefined => {
    const source = this.declared(repetition);
    if (mode === 'count') expect(source, 'number');
    if (mode !== 'for_each') return undefined;
    mark(source, 'repeats');
    expect(source, 'map');
    return bind(undefined, 'each', iteratorOver(source));
  });

  constructor(
    private readonly module: Terraform,
    private readonly given: (variable: string) => Flows,
  ) {}

  /** Visits everything, and gives what the outputs hold. */
  traceAll(): Flows {
    const { variables, locals, outputs, blocks } = programOf(this.module);
    for (const name of locals.keys()) this.named(`local.${name}`);
    for (const { conditions } of [...variables.values(), ...outputs.values()])
      for (const each of conditions) this.declared(each);
    for (const block of blocks.values()) {
      const child = this.childOf(block.name);
      this.bindingsOf(block);
      for (const each of block.conditions) this.declared(each, block);
      if (child) child.traceAll();
      else for (const expr of block.arguments.values()) mark(this.declared(expr, block), 'passedOn');
    }
    return [...outputs.keys()].flatMap((name) => this.named(`output.${name}`));
  }

  private declared(expr: Expr | undefined, block?: Block): Flows {
    return this.guarding(false, () => this.trace(expr, block && this.bindingsOf(block)));
  }

  private guarding(guarded: boolean, trace: () => Flows): Flows {
    const outer = this.guarded;
    this.guarded = guarded;
    const flows = trace();
    this.guarded = outer;
    return flows;
  }

  private reference(root: string, name: string): Flows {
    const call = root === 'module' ? `module.${name}` : '';
    const [child, module] = [this.childOf(call), this.module.children.get(call)];
    if (!child || !module) return this.named(`${root}.${name}`);
    const names = [...programOf(module).outputs.keys()];
    const instance = built({ fields: new Map(names.map((output) => [output, child.named(`output.${output}`)])) });
    return programOf(this.module).blocks.get(call)?.mode === 'single' ? instance : built({ members: instance });
  }

  private loop({ names, source, key, item, condition, grouped }: Loop, bindings?: Bindings<Flows>): Flows {
    const over = this.trace(source, bindings);
    const inner = bind(bind(bindings, names[0], keysOf(over)), names[1], membersOf(over));
    expect(this.trace(condition, inner), 'bool');
    const [keys, members] = [this.trace(key, inner), this.trace(item, inner)];
    expect(keys, 'string');
    return built({ keys, members: grouped ? built({ members, isList: true }) : members, isList: !key });
  }

  private trace(expr: Expr | undefined, bindings?: Bindings<Flows>): Flows {
    if (!expr) return [];
    if (expr.is === 'value') return [{ constant: expr.value }];
    if (expr.is === 'name') return boundTo(bindings, expr.name) ?? [];
    if (expr.is === 'loop') return this.loop(expr, bindings);
    const of = (inner: Expr | undefined, bound = bindings): Flows => this.trace(inner, bound);
    if (expr.is === 'object') {
      const computed = expr.entries.filter(([key]) => key.is !== 'value');
      const fixed = expr.entries.filter(([key]) => key.is === 'value');
      return built({
        fields: new Map(fixed.map(([key, item]) => [String(constantOf(key)), of(item)])),
        keys: computed.flatMap(([key]) => of(key)),
        members: computed.flatMap(([, item]) => of(item)),
      });
    }
    const { name, args } = expr;
    const [first, second, third] = args;
    const reference = rootedName(expr);
    if (reference && !boundTo(bindings, reference[0])) return this.reference(...reference);
    if (name === 'get') return fieldOf(of(first), of(second), constantOf(second), this.guarded);
    if (name === 'tuple') return built({ members: args.flatMap((arg) => of(arg)), isList: true });
    if (name === 'splat') {
      const source = of(first);
      expect(source, 'list');
      return built({ members: of(second, bind(bindings, ITEM.name, membersOf(source))), isList: true });
    }
    if (name === 'dynamic') {
      const source = of(second);
      mark(source, 'repeats');
      return of(third, bind(bindings, String(constantOf(first)), iteratorOver(source)));
    }
    if (name === '?') {
      expect(of(first), 'bool');
      return union(of(second), of(third));
    }
    // The keys of a table that are only searched do not make it a collection that is looped over.
    const searched = name === 'contains()' ? argsOf(first, 'keys()')?.[0] : undefined;
    if (searched) {
      fieldOf(of(searched), of(second), constantOf(second), true);
      return [];
    }
    const isGuard = name === 'try()' || name === 'can()';
    const flows = args.map((arg) => this.guarding(this.guarded || isGuard, () => of(arg)));
    const [left = [], right = []] = flows;
    if (LOGICAL.has(name)) expect(flows.flat(), 'bool');
    else if (NUMERIC.has(name)) expect(flows.flat(), 'number');
    else if (name === '==' || name === '!=') compare(left, right);
    else return throughFunction(name.replace('()', ''), flows, args);
    return [];
  }
}

export const usageOf: (module: Terraform) => ReadonlyMap<string, Use> = weakly((module: Terraform) => {
  const uses = new Map(
    [...programOf(module).variables].map(([name, { type, default: usual }]) => [name, new Use(type, usual)]),
  );
  const outputs = new Tracer(module, (name) => [uses.get(name) ?? []].flat()).traceAll();
  mark(outputs, 'shown');
  for (const use of uses.values()) use.settle();
  return uses;
});
