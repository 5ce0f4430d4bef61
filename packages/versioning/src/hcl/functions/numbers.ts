import type { Functions } from '.';
import { asBool, asItems, asNumber, asText, asWhole, notKnown } from '../coerce';
import { fail, sequence, type Value } from '../value';

/** Terraform's own limit. */
const LONGEST_RANGE = 1024;

const some = (values: readonly Value[]): number[] =>
  values.length > 0 ? values.map((each) => asNumber(each)) : fail('at least one number is needed');

function range(...args: Value[]): Value {
  const [start = 0, limit = 0, given] = some(args.length === 1 ? [0, ...args] : args);
  const step = given ?? (limit < start ? -1 : 1);
  const length = Math.ceil((limit - start) / step);
  if (!(length >= 0 && length <= LONGEST_RANGE)) fail(`the step must reach the limit within ${LONGEST_RANGE} values`);
  return sequence(
    'list',
    Array.from({ length }, (_, i) => start + i * step),
  );
}

function parseint(digits: Value, base: Value): Value {
  const [text, radix] = [asText(digits), asWhole(base)];
  if (radix > 36) notKnown();
  const isValid =
    /^[+-]?\w+$/.test(text) && [...text.replace(/^[+-]/, '')].every((digit) => parseInt(digit, 36) < radix);
  return isValid ? parseInt(text, radix) : fail(`"${text}" is no number in base ${radix}`, text);
}

export const NUMBERS: Functions = {
  abs: (of) => Math.abs(asNumber(of)),
  ceil: (of) => Math.ceil(asNumber(of)),
  floor: (of) => Math.floor(asNumber(of)),
  log: (of, base) => Math.log(asNumber(of)) / Math.log(asNumber(base)),
  max: (...all) => Math.max(...some(all)),
  min: (...all) => Math.min(...some(all)),
  parseint,
  pow: (of, power) => asNumber(of) ** asNumber(power),
  range,
  signum: (of) => Math.sign(asNumber(of)),
  sum: (of) => some(asItems(of)).reduce((a, b) => a + b),
  tobool: (of) => (of === null ? null : asBool(of)),
  tonumber: (of) => (of === null ? null : asNumber(of)),
};
