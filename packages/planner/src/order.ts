import { cidr, overlaps } from '@cadastre/cidr';
import { compareText, groupBy } from '@cadastre/ground';
import { stageOrder, type Registry } from '@cadastre/registry';
import { rangesOf, type Change, type Kind } from './resource';

const KINDS: readonly Kind[] = ['ipam', 'scope', 'pool', 'exclusion', 'share', 'reservation', 'vpc', 'block', 'subnet'];

export interface Order {
  /** For each change, the others that have to succeed first. */
  needs: Map<Change, Change[]>;
  /** For each change, the others that get their turn first, whatever comes of it. */
  yields: Map<Change, Change[]>;
}

type Pair = readonly [later: Change, earlier: Change];

const isDeletion = ({ action }: Change): boolean => action === 'delete';

function prerequisites(changes: readonly Change[]): Map<Change, Change[]> {
  const byKey = groupBy(changes, (change) => change.desired.key);
  const subnetDeletions = groupBy(
    changes.filter(({ kind, action }) => kind === 'subnet' && action === 'delete'),
    (change) => change.desired.parent,
  );
  const result = new Map(changes.map((change): [Change, Change[]] => [change, []]));
  for (const change of changes) {
    const { action, kind, desired } = change;
    for (const needed of desired.needs.flatMap((key) => byKey.get(key) ?? [])) {
      if (needed.action !== 'delete' && action !== 'delete') result.get(change)?.push(needed);
      // What stands on a resource lets go of it before it is deleted.
      else if (needed.action === 'delete' && (action === 'delete' || kind === 'subnet'))
        result.get(needed)?.push(change);
    }
    // A new subnet may take the addresses of one that goes.
    if (kind === 'subnet' && action !== 'delete')
      result.get(change)?.push(...(subnetDeletions.get(desired.parent) ?? []));
  }
  return result;
}

/** Pairs each of some changes with each of some others in the same group. */
function pairs(
  later: readonly Change[],
  earlier: readonly Change[],
  groupOf: (change: Change) => string | undefined,
): Pair[] {
  const groups = groupBy(earlier, groupOf);
  groups.delete(undefined);
  return later.flatMap((change) => (groups.get(groupOf(change)) ?? []).map((first): Pair => [change, first]));
}

/** IPAM gives a range once: an exclusion is released before its range is built on, and taken after it is let go. */
function handovers(changes: readonly Change[]): Pair[] {
  const poolOf = ({ kind, desired }: Change): string | undefined => (kind === 'pool' ? desired.parent : desired.pool);
  const collide = ([a, b]: Pair): boolean =>
    rangesOf(a.desired).some((one) => rangesOf(b.desired).some((other) => overlaps(cidr(one), cidr(other))));
  const exclusions = changes.filter(({ kind }) => kind === 'exclusion');
  const [releases, claims] = [exclusions.filter(isDeletion), exclusions.filter((change) => !isDeletion(change))];
  const deletions = changes.filter((change) => isDeletion(change) && change.kind !== 'exclusion');
  const takers = changes.filter((change) => !isDeletion(change));
  const heldBlock = ({ kind, desired }: Change): string | undefined =>
    kind === 'exclusion' ? desired.follows : desired.key;
  return [
    ...[...pairs(takers, releases, poolOf), ...pairs(claims, deletions, poolOf)].filter(collide),
    ...pairs(releases, deletions, heldBlock),
  ];
}

/** What a change counts against in AWS. */
function quotaGroup({ kind, desired }: Change): string | undefined {
  if (kind === 'vpc') return `VPCs of ${desired.account} ${desired.region}`;
  if (kind === 'block') return `blocks of ${desired.parent}`;
  if (kind === 'pool') return `pools of ${desired.props.scope}`;
  return kind === 'scope' ? 'scopes' : undefined;
}

/** A deletion makes room in a quota, and a pool's exclusions are in place before other accounts can draw from it. */
function courtesies(changes: readonly Change[]): Pair[] {
  const creations = changes.filter(({ action }) => action === 'create');
  const shares = changes.filter((change) => change.kind === 'share' && !isDeletion(change));
  const exclusions = creations.filter(({ kind }) => kind === 'exclusion');
  return [
    ...pairs(creations, changes.filter(isDeletion), quotaGroup),
    ...pairs(shares, exclusions, ({ kind, desired }) => (kind === 'share' ? desired.parent : desired.pool)),
  ];
}

export function orderOf(changes: readonly Change[]): Order {
  const needs = prerequisites(changes);
  const yields = new Map(changes.map((change): [Change, Change[]] => [change, []]));
  const waitsFor = (change: Change, other: Change): boolean => {
    const reached = new Set([change]);
    for (const step of reached)
      for (const next of [...(needs.get(step) ?? []), ...(yields.get(step) ?? [])]) reached.add(next);
    return reached.has(other);
  };
  for (const [later, earlier] of handovers(changes)) needs.get(later)?.push(earlier);
  // A subnet that moves between two IPv6 blocks needs the new one before the old one can go.
  for (const [later, earlier] of courtesies(changes)) if (!waitsFor(earlier, later)) yields.get(later)?.push(earlier);
  return { needs, yields };
}

/** By stage; within it deletions first, and nothing before what it has to wait for. */
export function sortChanges(registry: Registry, changes: readonly Change[]): Change[] {
  const stages = stageOrder(registry);
  const rank = ({ action, kind }: Change): number =>
    action === 'delete' ? -1 - KINDS.indexOf(kind) : KINDS.indexOf(kind);
  const sorted = changes.toSorted(
    (a, b) =>
      stages.indexOf(a.environment) - stages.indexOf(b.environment) || rank(a) - rank(b) || compareText(a.id, b.id),
  );
  const { needs, yields } = orderOf(sorted);
  const seen = new Set<Change>();
  const ordered: Change[] = [];
  const visit = (change: Change): void => {
    if (seen.has(change)) return;
    seen.add(change);
    for (const first of [...(needs.get(change) ?? []), ...(yields.get(change) ?? [])])
      if (first.environment === change.environment) visit(first);
    ordered.push(change);
  };
  sorted.forEach(visit);
  return ordered;
}
