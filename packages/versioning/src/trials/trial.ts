import type { Expr } from '../hcl/expression';
import { attempt, Exhausted, Failure, type Unknown, type Value } from '../hcl/value';
import type { Step } from '../terraform/addresses';
import type { Terraform } from '../terraform/module';
import { CONDITIONS, INSTANCES, partsOf, type Part } from '../terraform/parts';
import type { Release } from '../terraform/release';
import { Run, type World } from '../terraform/run';

/** What a caller gives the root module. */
export type Inputs = ReadonlyMap<string, Value>;

/** The ways that each expression has gone. */
export class Coverage {
  private readonly ways = new Map<Expr, number>();
  /** Grows whenever an expression goes a new way. */
  size = 0;

  constructor(private readonly wider?: Coverage) {}

  add(expr: Expr, way: number): void {
    if (this.has(expr, way)) return;
    this.ways.set(expr, (this.ways.get(expr) ?? 0) | (1 << way));
    this.size++;
    this.wider?.add(expr, way);
  }

  has(expr: Expr, way: number): boolean {
    return ((this.ways.get(expr) ?? 0) & (1 << way)) !== 0;
  }
}

/** What the trials of one release share. */
export interface Setting {
  release: Release;
  /** By the oldest Terraform that each version allows. */
  shortCircuits: readonly [before: boolean, after: boolean];
  /** Work is counted in steps and not in time, so that every machine gives the same result. */
  meter: { spent: number };
}

const MOST_STEPS = 300_000;

/** Both versions, called with the same inputs. */
export class Trial {
  readonly old: Run;
  readonly next: Run;
  /** The conditions that come straight from a provider or a remote module, in each version. */
  private readonly met = [new Map<string, Unknown>(), new Map<string, Unknown>()] as const;

  /** `supposed` is what those switches are taken to be. Without it they stay unknown. */
  constructor(
    private readonly setting: Setting,
    readonly inputs: Inputs,
    readonly supposed?: boolean,
    coverage?: readonly [Coverage, Coverage],
  ) {
    const { release, shortCircuits, meter } = setting;
    const limit = meter.spent + MOST_STEPS;
    const spend = (steps = 1): void => {
      if ((meter.spent += steps) > limit) throw new Exhausted();
    };
    const run = (side: 0 | 1, module: Terraform, rename: World['rename']): Run => {
      const guess = (condition: Unknown): boolean | Unknown => {
        if (!condition.isReference) return condition;
        this.met[side].set(condition.term, condition);
        return supposed ?? condition;
      };
      const took = (expr: Expr, way: number): void => coverage?.[side].add(expr, way);
      const assets = release.hasEditedAssets ? String(side) : '';
      return new Run(module, { guess, spend, took, rename, assets, shortCircuits: shortCircuits[side] }, (name) =>
        inputs.get(name),
      );
    };
    this.old = run(0, release.before, (address: readonly Step[]) => release.succession.follow(address));
    this.next = run(1, release.after, (address) => address);
  }

  /** The new version, for a caller who sets one more variable. */
  nextWith(name: string, value: Value): Run {
    return new Trial(this.setting, new Map(this.inputs).set(name, value), this.supposed).next;
  }

  /** The switches met so far. */
  switches(): string[] {
    return [...new Map([...this.met[0], ...this.met[1]]).values()].map(({ origin }) => origin);
  }

  /** Whether the new version's result rests on supposing something that the old one's does not. */
  restsOnNewGuess(): boolean {
    return this.supposed !== undefined && [...this.met[1].keys()].some((term) => !this.met[0].has(term));
  }
}

/** Evaluates a part, and returns its conditions that cannot be told. */
export function exercise(run: Run, { owner, aspect, exprs }: Part): Unknown[] {
  const block = run.program.blocks.get(owner);
  const name = owner.slice(owner.indexOf('.') + 1);
  if (aspect === CONDITIONS)
    return block
      ? run.instances(block).flatMap((instance) => run.conditions(owner, exprs, instance))
      : run.conditions(owner, exprs);
  if (block) {
    const instances = run.instances(block);
    for (const instance of aspect === INSTANCES ? [] : instances) run.argument(instance, aspect);
  } else if (owner.startsWith('var.')) run.variable(name);
  else if (owner.startsWith('local.')) run.local(name);
  else run.output(name);
  return [];
}

function exerciseAll(run: Run): void {
  for (const part of partsOf(run.module).values()) exercise(run, part);
  for (const call of run.module.children.keys()) for (const child of run.runsAt([call])) exerciseAll(child);
}

/** Why a plan would fail, as far as can be told. */
export function failureOf(run: Run): Failure | undefined {
  const result = attempt(() => exerciseAll(run));
  return result instanceof Failure ? result : undefined;
}

/** Whether the root takes what these variables are given: by their types and their validations. */
export function accepts(root: Run, variables: Iterable<string>): boolean {
  const check = (): void => {
    for (const name of variables) {
      root.variable(name);
      root.conditions(`var.${name}`, root.program.variables.get(name)?.conditions ?? []);
    }
  };
  return !(attempt(check) instanceof Failure);
}
