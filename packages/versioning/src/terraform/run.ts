import { memoize } from '@cadastre/ground';
import { Evaluator } from '../hcl/evaluate';
import type { Expr } from '../hcl/expression';
import { pairsOf } from '../hcl/loops';
import { allowance, bind, type Bindings, type Scope } from '../hcl/scope';
import { convert } from '../hcl/type';
import { attempt, fail, Failure, named, termOf, type Unknown, type Value } from '../hcl/value';
import { namesOf, type Step } from './addresses';
import { callOnFiles, folderOf } from './file-functions';
import type { Terraform } from './module';
import { blockValueOf, objectOf } from './objects';
import { CONDITIONS, idOf, INSTANCES } from './parts';
import { programOf, type Block, type Program } from './program';
import { bindingsOf, repetitionOf } from './repetition';

/** What one evaluation of a tree of modules shares. */
export interface World extends Pick<Scope, 'guess' | 'spend' | 'took' | 'shortCircuits'> {
  /** The address that an object goes by, so that it is the same object after a move. */
  rename(address: readonly Step[]): readonly Step[];
  /** Differs between two versions if any file that they might read does. */
  assets: string;
}

export interface Instance {
  run: Run;
  block: Block;
  address: readonly Step[];
  bindings?: Bindings;
  /** What its keys, or those of a call above it, come from where they cannot be told. */
  doubt?: Unknown;
}

const UNFINISHED = Symbol('unfinished');

/** One instance of a module, for one caller. Nothing is evaluated until it is asked for. */
export class Run {
  readonly program: Program;
  private readonly evaluator: Evaluator;
  private readonly results = new Map<string, unknown>();
  readonly childOf: (call: Instance) => Run | undefined = memoize((call: Instance) => {
    const child = this.module.children.get(call.block.name);
    return child && new Run(child, this.world, (name) => this.argument(call, name), call);
  });

  constructor(
    readonly module: Terraform,
    readonly world: World,
    private readonly given: (variable: string) => Value | undefined,
    private readonly call?: Instance,
  ) {
    this.program = programOf(module);
    const scope: Scope = {
      guess: world.guess,
      spend: world.spend,
      took: world.took,
      shortCircuits: world.shortCircuits,
      resolve: (root, name) => this.resolve(root, name),
      call: (name, args) => callOnFiles(module, name, args, scope, world.assets),
    };
    this.evaluator = new Evaluator(scope);
  }

  /** Computes a part once, and blames it for a failure that no other part has been blamed for. */
  private once<T>(id: string, compute: () => T, instance = ''): T {
    const key = id + instance;
    if (!this.results.has(key)) {
      this.results.set(key, UNFINISHED);
      this.results.set(key, attempt(compute));
    }
    const found = this.results.get(key);
    const result = found === UNFINISHED ? new Failure('it depends on itself') : found;
    if (!(result instanceof Failure)) return result as T;
    result.subject ??= this.call ? `${namesOf(this.call.address)}.${id}` : id;
    throw result;
  }

  variable(name: string): Value {
    return this.once(`var.${name}`, () => {
      const declared = this.program.variables.get(name);
      const given = this.given(name);
      const chosen = given === undefined || (given === null && !declared?.nullable) ? declared?.default : given;
      if (given === null && chosen === undefined) throw new Failure('it does not accept null', 'type');
      if (!declared || chosen === undefined) return named(`var.${name}`);
      const converted = attempt(() => convert(chosen, declared.type));
      if (converted instanceof Failure) throw new Failure(converted.message, 'type', converted.text);
      return converted;
    });
  }

  local(name: string): Value {
    const expr = this.program.locals.get(name);
    return expr ? this.once(`local.${name}`, () => this.evaluator.value(expr)) : named(`local.${name}`);
  }

  output(name: string): Value {
    return this.once(`output.${name}`, () => this.whole(this.program.outputs.get(name)?.value));
  }

  /** A module's outputs are evaluated when they are read, and one that fails has to fail here. */
  private whole(expr: Expr | undefined, bindings?: Bindings): Value {
    const value = this.evaluator.value(expr, bindings);
    if (this.module.children.size > 0) termOf(value);
    return value;
  }

  /** A failure gives an unknown value. */
  evaluate(expr: Expr, bindings?: Bindings): Value {
    return this.evaluator.perhaps(expr, bindings);
  }

  /** Undefined if the block does not set it. */
  argument({ block, bindings, address }: Instance, name: string): Value | undefined {
    const expr = block.arguments.get(name);
    const key = address.at(-1)?.key;
    return expr && this.once(idOf(block.name, name), () => this.whole(expr, bindings), `[${String(key)}]`);
  }

  /** Fails if a validation, precondition or postcondition does. Those that cannot be told are returned. */
  conditions(owner: string, conditions: readonly Expr[], instance?: Instance): Unknown[] {
    const check = (): Unknown[] => {
      const bindings = instance && bind(instance.bindings, 'self', objectOf(instance));
      const results = conditions.map((condition) => attempt(() => this.evaluator.truth(condition, bindings)));
      const failure = results.find((result) => result instanceof Failure);
      if (failure?.subject) throw failure;
      if (failure || results.includes(false)) throw new Failure(failure?.message ?? '', 'condition');
      return results.filter((result): result is Unknown => result !== true);
    };
    return this.once(idOf(owner, CONDITIONS), check, `[${String(instance?.address.at(-1)?.key)}]`);
  }

  instances(block: Block): Instance[] {
    return this.once(idOf(block.name, INSTANCES), () => {
      const at = (key: Step['key'], bindings?: Bindings, doubt = this.call?.doubt): Instance => {
        this.world.spend();
        return {
          run: this,
          block,
          address: [...(this.call?.address ?? []), { name: block.name, key }],
          bindings,
          doubt,
        };
      };
      if (!block.repetition) return [at(undefined)];
      const of = repetitionOf(block, this.evaluator.value(block.repetition));
      if (!Array.isArray(of))
        return pairsOf(of).map((pair) => at({ any: block.mode, term: of.term }, bindingsOf(block, ...pair), of));
      this.world.took(block.repetition, 10 + Math.min(of.length, 4));
      return of.map(([key, member]) => at(key, bindingsOf(block, key, member)));
    });
  }

  /** The instances of a module that is called from here, by the names of the calls that lead to it. */
  runsAt([first, ...rest]: readonly string[]): Run[] {
    if (first === undefined) return [this];
    const call = this.program.blocks.get(first);
    return call ? this.instances(call).flatMap((instance) => this.childOf(instance)?.runsAt(rest) ?? []) : [];
  }

  private resolve(root: string, name: string): Value {
    // Such as a keyword that a provider takes.
    if (name === '') return named(root);
    if (root === 'self') fail('self is used outside a postcondition');
    if (root === 'var') return this.variable(name);
    if (root === 'local') return this.local(name);
    if (root === 'each' || root === 'count')
      fail(`${root}.${name} is used in a block without ${root === 'each' ? 'for_each' : root}`);
    if (root === 'path') return name === 'module' ? folderOf(this.module) : named(`path.${name}`, { form: 'text' });
    if (root !== 'data' && root !== 'ephemeral') return this.blockValue(`${root}.${name}`);
    return { is: 'object', keys: [], at: (label: string) => this.blockValue(`${root}.${name}.${label}`), weight: 1 };
  }

  private blockValue(name: string): Value {
    const block = this.program.blocks.get(name);
    if (!block) return named(name);
    const instances = this.instances(block);
    return this.once(name, () => blockValueOf(block, instances));
  }
}

const MOST_STEPS = 100_000;

/** A run outside any comparison. */
export function plainRun(module: Terraform, inputs?: ReadonlyMap<string, Value>, more: Partial<World> = {}): Run {
  const world = {
    guess: (same: Unknown) => same,
    spend: allowance(MOST_STEPS),
    took: () => undefined,
    rename: (same: readonly Step[]) => same,
    shortCircuits: true,
    assets: '',
  };
  return new Run(module, { ...world, ...more }, (name) => inputs?.get(name));
}
