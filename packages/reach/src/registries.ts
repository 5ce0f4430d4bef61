// Reach as the review and the rules ask for it. A VPC that has no links and has not changed costs nothing.
import { weakly } from '@cadastre/ground';
import { changedFrom, identityOf, type Entry, type Registry } from '@cadastre/registry';
import { NO_CHANGE, reachChange, type ReachChange } from './difference';
import type { Net } from './net';
import type { Reach } from './parties';
import { hasLinks, plannedNet } from './planned';
import { standingCalls, withCalls } from './services/pairs';
import { standingReach } from './standing';

const linkedIn = weakly((registry: Registry) => registry.entries.filter((entry) => hasLinks(registry, entry)));
const linkedNet = weakly((registry: Registry) => plannedNet(registry, linkedIn(registry)));

export const reachIn: (registry: Registry) => Reach[] = weakly((registry: Registry) => [
  ...(linkedIn(registry).length > 0 ? standingReach(linkedNet(registry)) : []),
  ...standingCalls(registry),
]);

function compare(base: Registry, head: Registry): ReachChange {
  const keyOf = (entry: Entry): string => identityOf(entry, entry);
  const mayHaveTables = ({ kind, layout, subnets }: Entry): boolean =>
    kind === 'vpc' && (layout !== undefined || subnets.length > 0);
  const changed = [...changedFrom(base, head), ...changedFrom(head, base)].filter(mayHaveTables);
  const concerned = new Set([...changed, ...linkedIn(base), ...linkedIn(head)].map(keyOf));
  if (concerned.size === 0) return NO_CHANGE;
  const netOf = (registry: Registry): Net => {
    const entries = registry.entries.filter((entry) => concerned.has(keyOf(entry)));
    return entries.length === linkedIn(registry).length ? linkedNet(registry) : plannedNet(registry, entries);
  };
  return reachChange(netOf(base), netOf(head));
}

const comparerFor = weakly((base: Registry) => weakly((head: Registry) => withCalls(compare(base, head), base, head)));

/** A file that cannot be read would seem to close what it merely hides. */
export function reachAgainst(base: Registry, head: Registry): ReachChange {
  return head.damaged.size > 0 ? NO_CHANGE : comparerFor(base)(head);
}
