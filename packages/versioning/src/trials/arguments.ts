import { brief, kindOf, written } from '../hcl/display';
import {
  entriesOf,
  firstUnknown,
  isMapping,
  isSequence,
  mapping,
  termOf,
  type Sequence,
  type Value,
} from '../hcl/value';
import type { Bump } from '../reason';
import { namesOf } from '../terraform/addresses';
import { essenceOf } from '../terraform/essence';
import { idOf } from '../terraform/parts';
import { lifecycleOf, TERRAFORM_DATA, type Block } from '../terraform/program';
import { forcesReplacement } from '../terraform/replacement';
import type { Instance } from '../terraform/run';
import { unlessFailing } from './failures';
import { doubtful, type Sighting } from './sighting';

export interface Argument {
  name: string;
  /** What it depends on that the reader may not think of, such as the default of a new variable. */
  hiddenCause?: string;
  /** The resource whose `replace_triggered_by` watches it. */
  watcher?: string;
}

/** These describe an object, and do not change what it does. */
const LABELS = new Set(['tags', 'labels', 'description', 'timeouts']);
/** These name an object, which few providers can rename. */
const NAMES = new Set(['name', 'name_prefix']);

interface Difference {
  path: string;
  was: Value;
  is: Value;
}

const firstNotIn = (other: Sequence, { items }: Sequence): Value | undefined =>
  items.find((item) => !other.items.some((each) => termOf(each) === termOf(item)));

/** The innermost place where two values differ. A value that is lost goes before one that is changed. */
function differenceOf(path: string, was: Value, is: Value): Difference {
  if (isMapping(was) && isMapping(is)) {
    const keys = [...new Set([...was.keys, ...is.keys])].filter(
      (key) => termOf(was.at(key) ?? null) !== termOf(is.at(key) ?? null),
    );
    const key = keys.find((each) => is.at(each) === undefined) ?? keys[0];
    if (key !== undefined) return differenceOf(`${path}.${key}`, was.at(key) ?? null, is.at(key) ?? null);
  }
  if (isSequence(was) && isSequence(is) && was.items.length === is.items.length) {
    const [old, next] = [firstNotIn(is, was), firstNotIn(was, is)];
    if (isMapping(old) && isMapping(next)) return differenceOf(path, old, next);
  }
  return { path, was, is };
}

function inWords({ path, was, is }: Difference): string {
  if (was === null) return `sets ${path} to ${brief(is)}`;
  if (is === null) return `no longer sets ${path}`;
  const unknown = firstUnknown(is) ?? firstUnknown(was);
  if (unknown && brief(was) === brief(is)) return `may change ${path}, which depends on ${unknown.origin}`;
  if (written(was) === written(is)) return `changes the type of ${path}, from ${kindOf(was)} to ${kindOf(is)}`;
  return `changes ${path} from ${brief(was)} to ${brief(is)}`;
}

type Verdict = Pick<Sighting, 'kind' | 'text'> & { bump?: Bump; review?: boolean };

function verdictOn(
  { name, hiddenCause, watcher }: Argument,
  block: Block,
  difference: Difference,
): Verdict | undefined {
  const { was, is } = difference;
  const [change, isData] = [inWords(difference), block.type === TERRAFORM_DATA];
  const isForcing = block.kind === 'resource' && forcesReplacement(block.type, name);
  const isEvident = !firstUnknown(was) && !firstUnknown(is) && written(was) !== written(is);
  // What is left out may be what a provider had filled in.
  if (isForcing && isEvident && (isData || (was !== null && is !== null)))
    return { kind: 'replaced', text: `is replaced: it ${change}`, bump: 'major', review: !isData };
  if (watcher)
    return { kind: 'replaced', text: `${change}, which replaces ${watcher}`, bump: isEvident ? 'major' : 'patch' };
  if (isForcing || (block.kind === 'resource' && NAMES.has(name)))
    return { kind: 'forcing', text: `may be replaced: it ${change}` };
  if (LABELS.has(name) ? !block.arguments.has(name) : is === null) return { kind: 'dropped', text: change };
  if (hiddenCause) return { kind: 'changed', text: `${change}, ${hiddenCause}` };
  // A value that only describes can still fail to be computed.
  const isHarmless = LABELS.has(name) || (isData && !firstUnknown(is)?.fallible);
  return isHarmless ? undefined : { kind: 'changed', text: change };
}

function judge(argument: Argument, { block, address }: Instance, before: Value, after: Value): Sighting[] {
  const { name } = argument;
  // Terraform's own resource has no schema to convert by, so there a trigger's very type counts.
  const isExact = block.type === TERRAFORM_DATA && forcesReplacement(block.type, name);
  const [old, next] = isExact ? [before, after] : [essenceOf(before), essenceOf(after)];
  if (termOf(old) === termOf(next)) return [];
  const difference = differenceOf(name, old, next);
  const verdict = verdictOn(argument, block, difference);
  if (!verdict) return [];
  const [subject, place] = [namesOf(address), difference.path.split('.', 2).join('.')];
  return [{ ...doubtful, ...verdict, topic: idOf(subject, name), kind: `${verdict.kind} ${place}`, subject }];
}

/** What becomes of one argument of an object that is kept. */
export function compareArgument(argument: Argument, old: Instance, next: Instance): Sighting[] {
  const { name } = argument;
  const ignored = lifecycleOf(next.block, 'ignore_changes');
  const valueOf = (instance: Instance) => (): Value => {
    const value = instance.run.argument(instance, name) ?? null;
    const isHeeded = ([key]: [string, Value]): boolean =>
      !ignored.includes(`${name}["${key}"]`) && !ignored.includes(`${name}.${key}`);
    return isMapping(value) && ignored.length > 0 ? mapping(value.is, entriesOf(value).filter(isHeeded)) : value;
  };
  // The arguments of another type of resource are not these.
  const isCompared =
    !ignored.includes(name) &&
    !ignored.includes('all') &&
    (old.block.type === next.block.type || next.block.kind === 'call');
  return unlessFailing(valueOf(old), valueOf(next), (was, is) => (isCompared ? judge(argument, next, was, is) : []));
}
