import { brief } from '../hcl/display';
import { firstUnknown, isMapping, isSequence, termOf, type Value } from '../hcl/value';
import { namesOf } from '../terraform/addresses';
import { essenceOf } from '../terraform/essence';
import { idOf } from '../terraform/parts';
import { lifecycleOf } from '../terraform/program';
import { forcesReplacement } from '../terraform/replacement';
import type { Instance } from '../terraform/run';
import { unlessFailing } from './failures';
import { doubtful, type Sighting } from './sighting';

export interface Argument {
  name: string;
  /** The new variables that it depends on. */
  newVariables: string[];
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
    const [old, next] = [
      [was, is],
      [is, was],
    ].map(([one, other]) => one?.items.find((item) => !other?.items.some((each) => termOf(each) === termOf(item))));
    if (isMapping(old) && isMapping(next)) return differenceOf(path, old, next);
  }
  return { path, was, is };
}

function judge(
  { name, newVariables }: Argument,
  { block, address }: Instance,
  before: Value,
  after: Value,
): Sighting[] {
  const isForcing = block.kind === 'resource' && forcesReplacement(block.type, name);
  // Terraform's own resource has no schema to convert by, so there a value's very type counts.
  const isData = block.type === 'terraform_data';
  const [old, next] = isData && isForcing ? [before, after] : [essenceOf(before), essenceOf(after)];
  if (termOf(old) === termOf(next)) return [];
  const { path, was, is } = differenceOf(name, old, next);
  const subject = namesOf(address);
  const seen = (kind: string, text: string, grade: Partial<Sighting> = {}): Sighting[] => [
    {
      ...doubtful,
      topic: idOf(subject, name),
      kind: `${kind} ${path.split('.', 2).join('.')}`,
      subject,
      text,
      ...grade,
    },
  ];
  const isSure = !firstUnknown(was) && !firstUnknown(is);
  const change =
    was === null
      ? `sets ${path} to ${brief(is)}`
      : is === null
        ? `no longer sets ${path}`
        : isSure || brief(was) !== brief(is)
          ? `changes ${path} from ${brief(was)} to ${brief(is)}`
          : `may change ${path}, which depends on ${firstUnknown(is)?.origin ?? firstUnknown(was)?.origin}`;
  if (isForcing) {
    // What is left out may be what the provider had filled in.
    const replaces =
      isSure && brief(was, Infinity) !== brief(is, Infinity) && (isData || (was !== null && is !== null));
    return replaces
      ? seen('replaced', `is replaced: it ${change}`, { bump: 'major' })
      : seen('forcing', `may be replaced: it ${change}`);
  }
  if (NAMES.has(name) && block.kind === 'resource') return seen('forcing', `may be replaced: it ${change}`);
  const isLabel = LABELS.has(name) || isData;
  if (isLabel ? !block.arguments.has(name) : is === null) return seen('dropped', change);
  if (newVariables.length > 0)
    return seen('changed', `${change}, by the default of the new ${newVariables.join(' or ')}`);
  return isLabel ? [] : seen('changed', change);
}

/** What becomes of one argument of an object that is kept. */
export function compareArgument(argument: Argument, old: Instance, next: Instance): Sighting[] {
  const valueOf = (instance: Instance) => (): Value => instance.run.argument(instance, argument.name) ?? null;
  const isIgnored = lifecycleOf(next.block, 'ignore_changes').some((name) => name === argument.name || name === 'all');
  return unlessFailing(valueOf(old), valueOf(next), (was, is) => (isIgnored ? [] : judge(argument, next, was, is)));
}
