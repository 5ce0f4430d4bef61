import { groupBy, isRecord, ownValue, plainText, plural } from '@cadastre/registry';
import { differences } from './diff';
import type { Action, Change } from './resource';

const SIGNS: Record<Action, string> = { create: '+', update: '!', delete: '-' };

function show(value: unknown): string {
  return value === null || value === undefined ? '(none)' : JSON.stringify(value);
}

function describeDifference(name: string, before: unknown, after: unknown): string[] {
  if (isRecord(before) && isRecord(after)) {
    const keys = Object.keys({ ...before, ...after })
      .sort()
      .filter((key) => ownValue(before, key) !== ownValue(after, key));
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

/** Lines in diff style. Each starts with a sign, so users' text can never close a fence or start a command. */
export function changeLines(change: Change): string[] {
  const { action, existing, desired } = change;
  const sign = SIGNS[action];
  const values = (resource: Change['desired'], name: string): unknown =>
    (resource.props as Record<string, unknown>)[name];
  const details =
    action === 'update' && existing
      ? differences(existing, desired).flatMap((name) =>
          describeDifference(name, values(existing, name), values(desired, name)),
        )
      : [];
  const verb = action === 'delete' ? 'DELETE ' : action === 'update' && existing?.foreign === null ? 'adopt ' : '';
  return [`${sign} ${verb}${describeChange(change)}`, ...details.map((detail) => `${sign}     ${plainText(detail)}`)];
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
