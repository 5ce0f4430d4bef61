import { kindOf } from './display';
import {
  fail,
  isMapping,
  isPrimitive,
  isSequence,
  isUnknown,
  mapping,
  membersOf,
  sequence,
  type Mapping,
  type Sequence,
  type Value,
} from './value';

type Group = Sequence | Mapping;

/** Tuples of one length, and objects with the same keys, are brought together member by member. */
function byPosition(groups: readonly Group[]): Value[][] {
  const rows = groups.map(membersOf);
  const columns = (rows[0] ?? []).map((_, i) => unify(rows.map((row) => row[i] ?? null)));
  return rows.map((_, row) => columns.map((column) => column[row] ?? null));
}

function together(groups: readonly Group[]): Value[][] {
  const all = unify(groups.flatMap(membersOf));
  return groups.map((group) => all.splice(0, membersOf(group).length));
}

function unifyGroups(groups: readonly Group[]): Value[] {
  const outline = (group: Group): string => (isSequence(group) ? String(group.items.length) : group.keys.join('\n'));
  const kinds = new Set(groups.map(({ is }) => is));
  const alike =
    kinds.size === 1 && (kinds.has('tuple') || kinds.has('object')) && new Set(groups.map(outline)).size === 1;
  const members = alike ? byPosition(groups) : together(groups);
  return groups.map((group, i) => {
    const own = members[i] ?? [];
    if (isMapping(group))
      return mapping(
        alike ? 'object' : 'map',
        group.keys.map((key, j) => [key, own[j] ?? null]),
      );
    return sequence(alike ? 'tuple' : kinds.has('set') && !kinds.has('list') ? 'set' : 'list', own);
  });
}

/** The values in one common type, as the members of a list or the results of a conditional must be. */
export function unify(values: readonly Value[]): Value[] {
  const typed = values.filter((each) => each !== null && !isUnknown(each));
  if (typed.every(isPrimitive)) {
    const hasText = values.some((each) => typeof each === 'string' || (isUnknown(each) && each.form === 'text'));
    if (!hasText && new Set(typed.map(kindOf)).size > 1) fail('a number and a bool have no type in common');
    return values.map((each) => (hasText && typeof each !== 'object' ? String(each) : each));
  }
  if (typed.length === 1) return [...values];
  if (!typed.every(isSequence) && !typed.every(isMapping))
    fail(`${[...new Set(typed.map(kindOf))].join(' and ')} have no type in common`);
  const unified = unifyGroups(typed as Group[]);
  return values.map((each) => (each === null || isUnknown(each) ? each : (unified.shift() ?? null)));
}
