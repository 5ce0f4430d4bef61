// Which kinds of wiring are in use, and what a plan's wiring costs.
import { groupBy, isDefined } from '@cadastre/ground';
import { totalPrice, type Entry, type Registry } from '@cadastre/registry';
import { serviceResources } from './desired';
import { isOfServices, isWiring, kindOf, KINDS, livesInOwnAccount, type Kind } from './kinds/index';
import type { Change, Resource } from './resource';

const isOfVpc = (resource: { kind: Kind }): boolean =>
  isWiring(resource) && livesInOwnAccount(resource) && !isOfServices(resource);

/** Those of a VPC. The hub's are all in use while the registry has one. */
export const WIRING_KINDS: readonly Kind[] = (Object.keys(KINDS) as Kind[]).filter((kind) => isOfVpc({ kind }));

/** In the order of the kinds, each once. Names that this release does not know are dropped. */
export function wiringAmong(names: Iterable<string>): Kind[] {
  const named = new Set(names);
  return WIRING_KINDS.filter((kind) => named.has(kind));
}

/** Whether one of some entries asks for a kind, or had it until it was retired. */
export function usesWiring(registry: Registry, kind: Kind, entries: readonly Entry[] = registry.entries): boolean {
  return entries.some((entry) => KINDS[kind].desired.ofEntry?.(registry, entry, undefined).length);
}

export function wiringUsedBy(registry: Registry, entries?: readonly Entry[]): Kind[] {
  return WIRING_KINDS.filter((kind) => usesWiring(registry, kind, entries));
}

const SERVICE_KINDS = (Object.keys(KINDS) as Kind[]).filter((kind) => isOfServices({ kind }));

/**
 * The kinds to look for where some services and service networks are asked for: all that those may have, since a part
 * goes with its key.
 */
export function serviceKindsFor(asked: readonly Resource[]): Kind[] {
  const wholes = new Set(asked.map(({ kind }) => kind));
  return SERVICE_KINDS.filter((kind) => KINDS[kind].foundWith?.some((whole) => wholes.has(whole)));
}

/** With the name of an account, only there. */
export function serviceKindsUsedBy(registry: Registry, account?: string): Kind[] {
  const id = registry.accounts.get(account ?? '')?.awsId;
  return serviceKindsFor(
    serviceResources(registry).filter((resource) => resource.account === (id ?? resource.account)),
  );
}

/** Whether it would have to be looked for once its key had gone. */
export function leavesTraces(resource: { kind: Kind }): boolean {
  return isOfVpc(resource) && kindOf(resource).wiring?.outlastsKey !== 'setting';
}

/** The keys of the VPCs that some wiring is a part of. */
export function vpcsOf({ parent, alsoIn }: Resource): string[] {
  return [parent, alsoIn].filter(isDefined);
}

/** By a VPC's key, the kinds that its mark has to name: those that are asked for, and those of ours that stand. */
export function tracesByVpc(
  desired: readonly Resource[],
  existing: readonly Resource[],
): Map<string | undefined, Kind[]> {
  const asked = desired.filter(({ intent }) => intent !== 'retired');
  const ours = existing.filter(({ foreign }) => foreign === undefined);
  const traces = [...asked, ...ours]
    .filter(leavesTraces)
    .flatMap((part) => vpcsOf(part).map((vpc) => ({ vpc, kind: part.kind })));
  const byVpc = groupBy(traces, ({ vpc }) => vpc);
  return new Map([...byVpc].map(([vpc, parts]) => [vpc, wiringAmong(parts.map(({ kind }) => kind))]));
}

const SIGNS = { create: 1, update: 0, delete: -1 };

/** What some changes add to the fixed monthly bill, in US dollars. */
export function monthlyCostOf(changes: readonly Change[]): number {
  return totalPrice(changes.map((change) => SIGNS[change.action] * (kindOf(change).wiring?.monthlyCost ?? 0)));
}

export function dollars(amount: number): string {
  return `$${Math.abs(amount)
    .toFixed(2)
    .replace(/\B(?=(\d{3})+\.)/g, ',')}`;
}
