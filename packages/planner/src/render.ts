import { countEach, groupBy, isDefined, isRecord, ownValue, plainText, plural } from '@cadastre/ground';
import type { Freed } from '@cadastre/registry';
import { differences, propertyOf, valueOf } from './compare';
import { kindOf } from './kinds/index';
import { isHandBack, tagsOf, type Action, type Change, type Resource } from './resource';
import { tagsInDoubt } from './tags';
import { dollars, monthlyCostOf } from './wired';

const SIGNS: Record<Action, string> = { create: '+', update: '!', delete: '-' };

const UNSEEN = '(whatever AWS has)';

function show(value: unknown): string {
  return value === null || value === undefined ? '(none)' : JSON.stringify(value);
}

function changedKeys(before: Record<string, unknown>, after: Record<string, unknown>): string[] {
  const keys = Object.keys({ ...before, ...after }).sort();
  return keys.filter((key) => ownValue(before, key) !== ownValue(after, key));
}

function describeDifference(name: string, existing: Resource, desired: Resource): string[] {
  const [before, after] = [valueOf(existing, name), valueOf(desired, name)];
  if (isRecord(before) && isRecord(after)) {
    const keys = changedKeys(before, after);
    return keys.map((key) => `${name}.${key}: ${show(ownValue(before, key))} -> ${show(ownValue(after, key))}`);
  }
  if (Array.isArray(before) && Array.isArray(after)) {
    const added = after.filter((item) => !before.includes(item));
    const removed = propertyOf(desired, name).keepsSurplus?.(desired)
      ? []
      : before.filter((item) => !after.includes(item));
    return [...added.map((item) => `${name}: add ${item}`), ...removed.map((item) => `${name}: remove ${item}`)];
  }
  const isPresumed = before === null && kindOf(desired).wiring?.presumed !== undefined;
  return [`${name}: ${isPresumed ? UNSEEN : show(before)} -> ${show(after)}`];
}

/** One line, such as `vpc payments-dev/us-east-1/checkout  10.0.0.0/20`. */
export function describeChange({ action, kind, id, desired, existing }: Change): string {
  const shown = action === 'delete' && existing ? existing : desired;
  const summary = kindOf(shown).summary(shown, action).filter(Boolean);
  return plainText([`${kind} ${id}`, ...summary].join('  '));
}

/** Against a base, the tags of an adopted resource are known only as far as git has them. */
function describeTags(change: Change, existing: Resource): string[] {
  const [before, after] = [tagsOf(existing), tagsOf(change.desired)];
  const inDoubt = tagsInDoubt(change);
  const absent = change.unseen && existing.awsId ? UNSEEN : '(none)';
  return changedKeys(before, after).map((key) => {
    const [was, wanted] = [ownValue(before, key), show(ownValue(after, key))];
    if (inDoubt.includes(key))
      return `tags.${key}: ${was === undefined ? '' : `${show(was)} -> `}${wanted}, unless someone else has set it`;
    return `tags.${key}: ${was === undefined ? absent : show(was)} -> ${wanted}`;
  });
}

function detailsOf(change: Change): string[] {
  const { action, existing, desired } = change;
  if (action !== 'update' || !existing || isHandBack(change)) return [];
  return differences(existing, desired).flatMap((name) =>
    name === 'tags' ? describeTags(change, existing) : describeDifference(name, existing, desired),
  );
}

function verbOf(change: Change): string {
  const { action, existing } = change;
  if (isHandBack(change)) return 'hand back ';
  if (action === 'delete') return 'DELETE ';
  return action === 'update' && existing?.foreign === null ? 'adopt ' : '';
}

/** Lines in diff style. Each starts with a sign, so users' text can never close a fence or start a command. */
export function changeLines(change: Change): string[] {
  const sign = SIGNS[change.action];
  const { derived } = kindOf(change);
  const doubt = change.unseen && derived ? `  (${derived.doubt})` : '';
  const outage = change.stopsTraffic ? '  (traffic stops until its replacement stands)' : '';
  return [
    `${sign} ${verbOf(change)}${describeChange(change)}${doubt}${outage}`,
    ...detailsOf(change).map((detail) => `${sign}     ${plainText(detail)}`),
  ];
}

/** Stands for many changes like this one. */
export function heapLine(change: Change, name: string, count: number): string {
  return `${SIGNS[change.action]} ${verbOf(change)}${plainText(`${change.kind} ${name}`)}  ${count} of them`;
}

const HAND_BACK_NOTE =
  'Handing back takes the tags that start with `cadastre:` off. Nothing else changes, and nothing is deleted.';

/** What a reader of this plan has to know about its kinds. */
export function footnotesOf(changes: readonly Change[]): string[] {
  const planned = new Map<string | undefined, Action>(changes.map(({ desired, action }) => [desired.key, action]));
  const footnotes = changes.map((change) => {
    const { derived, footnote } = kindOf(change);
    return derived?.footnote ?? footnote?.(change, (key) => planned.get(key));
  });
  const handBack = changes.some(isHandBack) ? HAND_BACK_NOTE : undefined;
  return [...new Set([...footnotes, handBack])].filter(isDefined);
}

export function freedLines(freed: readonly Freed[]): string[] {
  return freed.map(({ kind, id, cidr }) => `- FREE ${plainText(`${kind} ${id}`)}  ${cidr.text}`);
}

export function totals(changes: readonly Change[]): string {
  const actions = changes.map(({ action }) => action);
  const counts = countEach(['delete', 'create', 'update'], actions);
  return counts.map(([action, count]) => `${count} to ${action}`).join(', ') || 'no changes';
}

/** Nothing if the changes leave it as it is. */
export function costSentence(changes: readonly Change[]): string | undefined {
  const cost = monthlyCostOf(changes);
  if (cost === 0) return undefined;
  return `Fixed cost: ${dollars(cost)} a month ${cost > 0 ? 'more' : 'less'}, at the list prices of us-east-1. Traffic is extra.`;
}

export function planText(changes: readonly Change[]): string[] {
  if (changes.length === 0) return ['No changes.'];
  const stages = [...groupBy(changes, (change) => change.environment)];
  return [
    ...stages.flatMap(([stage, ofStage]) => [
      `${stage}: ${totals(ofStage)}`,
      ...ofStage.flatMap(changeLines).map((line) => `  ${line}`),
      '',
    ]),
    `Plan: ${totals(changes)}, in ${plural(stages.length, 'stage')}.`,
    costSentence(changes),
  ].filter(isDefined);
}
