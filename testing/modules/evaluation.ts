// The evaluator is no part of its package's interface, so it is reached by its files.
import { toData } from '../../packages/versioning/src/hcl/display';
import { evaluateConstant } from '../../packages/versioning/src/hcl/evaluate';
import { fromBare } from '../../packages/versioning/src/hcl/parser';
import { firstUnknown } from '../../packages/versioning/src/hcl/value';

/** 'fails', 'unknown', or the value with the kind of collection that it is. */
export function outcomeOf(text) {
  const expr = fromBare(text);
  try {
    const value = evaluateConstant(expr);
    return firstUnknown(value) || value?.loose ? 'unknown' : { value: toData(value), is: value?.is };
  } catch (error) {
    if (error instanceof SyntaxError) return 'fails';
    throw error;
  }
}
