import { groupBy, isRecord, ownValue, plainText, plural } from '@cadastre/ground';
import type { Freed } from '@cadastre/registry';
import { differences } from './diff';
import { tagsInDoubt, tagsOf, type Action, type Change } from './resource';

const SIGNS: Record<Action, string> = { create: '+', update: '!', delete: '-' };

function show(value: unknown): string {
  return value === null || value === undefined ? '(none)' : JSON.stringify(value);
}

function changedKeys(before: Record<string, unknown>, after: Record<string, unknown>): string[] {
  const keys = Object.keys({ ...before, ...after }).sort();
  return keys.filter((key) => ownValue(before, key) !== ownValue(after, key));
}

function describeDifference(name: string, before: unknown, after: unknown): string[] {
  if (isRecord(before) && isRecord(after)) {
    const keys = changedKeys(before, after);
    return keys.map((key) => `${name}.${key}: ${show(ownValue(before, key))} -> ${show(ownValue(after, key))}`);
  }
  if (Array.isArray(before) && Array.isArray(after)) {
    const removed = name === 'principals' ? before.filter((item) => !after.includes(item)) : [];
    return [
      ...after.filter((item) => !before.includes(item)).map((item) => `${name}: add ${item}`),
      ...removed.map((item) => `${name}: remove ${item}`),
    ];
  }
  return [`${name}: ${show(before)} -> ${show(after)}`];
}

function essentials({ action, desired, existing }: Change): (string | null | undefined)[] {
  const resource = (action === 'delete' && existing) || desired;
  switch (resource.kind) {
    case 'ipam':
      return [resource.props.regions.join(', ')];
    case 'scope':
      return [];
    case 'pool':
      return [
        resource.props.cidrs?.join(', ') ?? `a /${resource.props.size} that Amazon chooses`,
        resource.props.locale,
      ];
    case 'share':
      return [
        action !== 'update' && resource.props.principals.length > 0
          ? `with ${resource.props.principals.join(', ')}`
          : undefined,
      ];
    case 'exclusion':
      return [resource.props.cidr, `in ${resource.props.pool}`];
    case 'subnet':
      return [resource.props.cidr, resource.props.ipv6, resource.props.zone];
    default:
      return [resource.props.cidr ?? 'a /56 that Amazon chooses'];
  }
}

/** One line, such as `vpc payments-dev/us-east-1/checkout  10.0.0.0/20`. */
export function describeChange(change: Change): string {
  return plainText([`${change.kind} ${change.id}`, ...essentials(change).filter(Boolean)].join('  '));
}

/** Against a base, the tags of an adopted resource are known only as far as git has them. */
function describeTags(change: Change, existing: Change['desired']): string[] {
  const [before, after] = [tagsOf(existing), tagsOf(change.desired)];
  const inDoubt = tagsInDoubt(change);
  const absent = change.unseen && existing.awsId ? '(whatever AWS has)' : '(none)';
  return changedKeys(before, after).map((key) => {
    const [was, wanted] = [ownValue(before, key), show(ownValue(after, key))];
    if (inDoubt.includes(key))
      return `tags.${key}: ${was === undefined ? '' : `${show(was)} -> `}${wanted}, unless someone else has set it`;
    return `tags.${key}: ${was === undefined ? absent : show(was)} -> ${wanted}`;
  });
}

/** Lines in diff style. Each starts with a sign, so users' text can never close a fence or start a command. */
export function changeLines(change: Change): string[] {
  const { action, existing, desired } = change;
  const sign = SIGNS[action];
  const values = (resource: Change['desired'], name: string): unknown =>
    (resource.props as Record<string, unknown>)[name];
  const details =
    action === 'update' && existing
      ? differences(existing, desired).flatMap((name) =>
          name === 'tags'
            ? describeTags(change, existing)
            : describeDifference(name, values(existing, name), values(desired, name)),
        )
      : [];
  const verb = action === 'delete' ? 'DELETE ' : action === 'update' && existing?.foreign === null ? 'adopt ' : '';
  const doubt = change.unseen && change.kind === 'exclusion' ? '  (depends on what IPAM has)' : '';
  return [
    `${sign} ${verb}${describeChange(change)}${doubt}`,
    ...details.map((detail) => `${sign}     ${plainText(detail)}`),
  ];
}

export function freedLines(freed: readonly Freed[]): string[] {
  return freed.map(({ kind, id, cidr }) => `- FREE ${plainText(`${kind} ${id}`)}  ${cidr.text}`);
}

export function totals(changes: readonly Change[]): string {
  const counts = (['delete', 'create', 'update'] as const).map(
    (action) => [action, changes.filter((change) => change.action === action).length] as const,
  );
  return counts.flatMap(([action, count]) => (count > 0 ? [`${count} to ${action}`] : [])).join(', ') || 'no changes';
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
  ];
}
