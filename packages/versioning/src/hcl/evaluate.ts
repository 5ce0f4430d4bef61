import { asBool, asItems, orDerived } from './coerce';
import { kindOf } from './display';
import { argsOf, constantOf, ITEM, rootedName, type Expr } from './expression';
import { FUNCTIONS } from './functions';
import { evaluateDynamic, evaluateLoop, evaluateObject } from './loops';
import { concatenate, memberOf, OPERATORS } from './operators';
import { allowance, bind, boundTo, EITHER_WAY, type Bindings, type Scope } from './scope';
import { unify } from './unify';
import {
  attempt,
  derived,
  Exhausted,
  fail,
  Failure,
  HEAVIEST,
  isPrimitive,
  isSequence,
  isUnknown,
  membersOf,
  named,
  sequence,
  termOf,
  type Unknown,
  type Value,
} from './value';

const LONGEST_TEXT = 1_000_000;

type Call = Expr & { is: 'apply' };

/** Evaluates expressions in one module. What Terraform would refuse is thrown as a `Failure`. */
export class Evaluator {
  constructor(readonly scope: Scope) {}

  value(expr: Expr | undefined, bindings?: Bindings): Value {
    if (!expr) return null;
    if (expr.is === 'value') return expr.value;
    this.scope.spend();
    if (expr.is === 'name') {
      const bound = boundTo(bindings, expr.name);
      return bound === undefined ? this.scope.resolve(expr.name, '') : bound;
    }
    if (expr.is === 'object') return evaluateObject(this, expr.entries, bindings);
    if (expr.is === 'loop') return evaluateLoop(this, expr, bindings);
    const result = this.applied(expr, bindings);
    if (typeof result === 'boolean') this.scope.took(expr, Number(result));
    if (typeof result === 'string' && result.length > LONGEST_TEXT) throw new Exhausted();
    return result;
  }

  truth(expr: Expr | undefined, bindings?: Bindings): boolean | Unknown {
    const result = this.value(expr, bindings);
    const truth = isUnknown(result) ? this.scope.guess(result) : asBool(result);
    if (expr) this.scope.took(expr, isUnknown(truth) ? EITHER_WAY : Number(truth));
    return truth;
  }

  /** For a part that may never be needed: its failure is no failure of the whole. */
  perhaps(expr: Expr | undefined, bindings?: Bindings): Value {
    const result = attempt(() => this.value(expr, bindings));
    return result instanceof Failure ? named('an error', { fallible: true }) : result;
  }

  private applied(expr: Call, bindings?: Bindings): Value {
    const { name, args } = expr;
    const all = (): Value[] => args.map((arg) => this.value(arg, bindings));
    switch (name) {
      case 'get': {
        const reference = rootedName(expr);
        if (reference && boundTo(bindings, reference[0]) === undefined) return this.scope.resolve(...reference);
        return memberOf(this.value(args[0], bindings), this.value(args[1], bindings));
      }
      case 'tuple':
        return sequence('tuple', all());
      case 'template':
        return concatenate(all());
      case 'splat':
        return this.splat(expr, bindings);
      case 'dynamic':
        return evaluateDynamic(this, expr, bindings);
      case '?':
        return this.conditional(expr, bindings);
      case '!': {
        const operand = this.truth(args[0], bindings);
        return isUnknown(operand) ? derived('!', [operand]) : !operand;
      }
      case '&&':
      case '||':
        return this.logical(expr, bindings);
      case 'try()':
        return this.firstThatWorks(expr, bindings);
      case 'can()': {
        const result = attempt(() => this.value(args[0], bindings));
        if (result instanceof Failure) return false;
        return isUnknown(result) && result.fallible ? derived('can', [result], { fallible: false }) : true;
      }
    }
    const operate = OPERATORS.get(name);
    if (!operate) return this.call(expr, bindings);
    const [left = null, right = null] = all();
    return orDerived(name, [left, right], () => operate(left, right));
  }

  private call({ name, args }: Call, bindings?: Bindings): Value {
    const expands = argsOf(args.at(-1), 'expand') !== undefined;
    const values = (expands ? args.slice(0, -1) : args).map((arg) => this.value(arg, bindings));
    const known = FUNCTIONS.get(name);
    if (!known) return this.scope.call(name, values) ?? derived(name, values, { fallible: true });
    const spread = (): Value[] => (expands ? [...values.slice(0, -1), ...asItems(values.at(-1))] : values);
    const result = attempt(() => orDerived(name, values, () => known(...spread()), true));
    return result instanceof Failure ? fail(`in ${name}, ${result.message}`, result.text) : result;
  }

  private splat({ args: [source, each] }: Call, bindings?: Bindings): Value {
    const on = this.value(source, bindings);
    const of = (item: Value): Value => this.value(each, bind(bindings, ITEM.name, item));
    if (isUnknown(on) && !on.form) return derived('splat', [on, of(derived('item', [on]))]);
    if (!isSequence(on)) return sequence('tuple', on === null ? [] : [of(on)]);
    return sequence(on.is === 'tuple' ? 'tuple' : 'list', on.items.map(of));
  }

  private logical({ name, args: [first, second] }: Call, bindings?: Bindings): Value {
    const decisive = name === '||';
    const left = this.truth(first, bindings);
    if (left === decisive && this.scope.shortCircuits) return decisive;
    const right = this.truth(second, bindings);
    if (left === decisive || right === decisive) return decisive;
    if (isUnknown(left) && isUnknown(right))
      return left.term === right.term ? left : derived(name, left.term < right.term ? [left, right] : [right, left]);
    return isUnknown(left) ? left : right;
  }

  private conditional({ args: [condition, then, otherwise] }: Call, bindings?: Bindings): Value {
    const truth = this.truth(condition, bindings);
    if (isUnknown(truth)) {
      const [a, b] = [this.perhaps(then, bindings), this.perhaps(otherwise, bindings)];
      return termOf(a) === termOf(b) ? a : derived('?', [truth, a, b]);
    }
    const [taken, passed] = truth ? [then, otherwise] : [otherwise, then];
    const chosen = this.value(taken, bindings);
    // Text stays text, so for it the other branch matters only if that could be a collection.
    const isPlain = passed?.is === 'value' || argsOf(passed, 'template') !== undefined;
    const isSettled =
      chosen === null || isUnknown(chosen) || constantOf(passed) === null || (typeof chosen === 'string' && isPlain);
    return isSettled ? chosen : inCommonType(chosen, this.perhaps(passed, bindings));
  }

  private firstThatWorks(expr: Call, bindings?: Bindings): Value {
    const doubtful: Value[] = [];
    let failure = new Failure('try() has no argument');
    for (const [i, arg] of expr.args.entries()) {
      const result = attempt(() => this.value(arg, bindings));
      if (result instanceof Failure) failure = result;
      else if (isUnknown(result) && result.fallible) doubtful.push(result);
      else {
        this.scope.took(expr, 2 + i);
        return doubtful.length > 0 ? derived('try', [...doubtful, result], { fallible: false }) : result;
      }
    }
    return doubtful.length > 0 ? derived('try', doubtful) : fail(failure.message, failure.text);
  }
}

const hasUntyped = (of: Value): boolean => of === null || isUnknown(of) || membersOf(of).some(hasUntyped);

/**
 * The branch that is not taken still has a say in the type. Only values are seen here, so that type may be in doubt.
 */
function inCommonType(chosen: Value, other: Value): Value {
  const unified = attempt(() => unify([chosen, other])[0] ?? null);
  if (unified instanceof Failure) {
    if (isPrimitive(chosen) || isPrimitive(other) || !(hasUntyped(chosen) || hasUntyped(other)))
      fail(`the results of a conditional are inconsistent: ${unified.message}`);
    return isUnknown(chosen) ? chosen : { ...chosen, loose: true };
  }
  // Between a set and a tuple of another type of member, Terraform's choice is its own.
  const hasSet = [chosen, other].some((each) => isSequence(each) && each.is === 'set');
  const isOdd = hasSet && new Set([chosen, other].flatMap(membersOf).map(kindOf)).size > 1;
  const isSure = other !== null && !isUnknown(other) && !isOdd;
  return isSure || isPrimitive(unified) || isUnknown(unified) ? unified : { ...unified, loose: true };
}

const NOTHING_IN_SCOPE: Omit<Scope, 'spend'> = {
  resolve: (root, name) => named(`${root}.${name}`),
  call: () => undefined,
  guess: (unknown) => unknown,
  took: () => undefined,
  shortCircuits: false,
};

/** For defaults and the like, which refer to nothing. */
export function evaluateConstant(expr: Expr): Value {
  const result = attempt(() => new Evaluator({ ...NOTHING_IN_SCOPE, spend: allowance(HEAVIEST) }).value(expr));
  if (result instanceof Failure) throw new SyntaxError(`a constant is wrong: ${result.message}`);
  return result;
}
