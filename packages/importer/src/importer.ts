import {
  combineWrites,
  isError,
  refuseOnErrors,
  sortFindings,
  withWrites,
  type Finding,
  type Writes,
} from '@cadastre/ground';
import { applyEdits, editOf, loadRegistry, poolsAround, type Loaded, type Tags } from '@cadastre/registry';
import { findingsOf, newErrorFinder, overlappingPairs } from '@cadastre/validator';
import type { Additions, Imported } from './place/additions';
import { unaccountedFor, type Estate } from './accounting';
import { withEdits, type Edited } from './edited';
import type { Defaults, Item } from './item';
import { causeOf, noteAt } from './notes';
import { reservedCopies, type Replaced } from './place/copies';
import { nest } from './place/nesting';
import { place, type Limit } from './place/placing';
import { settleScopes } from './place/scopes';

export type { Defaults, Imported };

export interface ImportPlan {
  entries: Imported[];
  replaced: Replaced[];
  findings: Finding[];
  writes: Writes;
}

const MOST_ATTEMPTS = 30;

/** Terraform may give a pool's size without its range. That is imported as a request, for `allocate` to serve. */
const isObstacle = ({ rule }: Finding): boolean => rule !== 'open-request';

/** The items that would break the registry, each with why. An overlap is laid on the imported party, and of two on the later. */
function troublemakers(additions: Additions, result: Loaded, errors: readonly Finding[]): Map<Item, string> {
  const found = new Map<Item, string>();
  for (const { outer, inner, tolerated } of overlappingPairs(result.registry)) {
    const [mine, other] = additions.sources.has(inner.subject.id) ? [inner, outer] : [outer, inner];
    const item = tolerated ? undefined : additions.sources.get(mine.subject.id);
    if (item) found.set(item, `it overlaps ${other.subject.id} (${other.cidr.text}); settle who has those addresses`);
  }
  for (const { subject, message } of errors) {
    const item = additions.sources.get(subject);
    if (item && !found.has(item)) found.set(item, message);
  }
  // An error that no item answers for would be left in the registry.
  if (found.size === 0) refuseOnErrors(errors);
  return found;
}

/** Lets the next attempt make less of each item that caused trouble. */
function tighten(limits: Map<Item, Limit>, trouble: ReadonlyMap<Item, string>, { entries, sources }: Additions): void {
  const placedAs = (wanted: Imported['kind']): Set<Item | undefined> =>
    new Set(entries.filter(({ kind }) => kind === wanted).map(({ id }) => sources.get(id)));
  const [pools, vpcs] = [placedAs('pool'), placedAs('existing')];
  for (const [item, why] of trouble) {
    const isInUse = !limits.has(item) && (vpcs.has(item) || item.kind === 'vpc' || item.kind === 'reserved');
    limits.set(item, { as: pools.has(item) ? 'reserved' : isInUse ? 'rest' : 'nothing', why });
  }
}

function demotionNotes(limits: ReadonlyMap<Item, Limit>): Finding[] {
  const demoted = [...limits].filter(([, limit]) => limit.as === 'reserved');
  return demoted.map(([item, { why }]) =>
    noteAt(item.origin, 'not-a-pool', `${item.cidrs[0]?.text ?? item.label} cannot be a pool: ${why}`, causeOf(why)),
  );
}

function overlapNotes({ sources }: Additions, { registry }: Loaded): Finding[] {
  const notes: Finding[] = [];
  for (const { outer, inner } of overlappingPairs(registry)) {
    const item = sources.get(inner.subject.id) ?? sources.get(outer.subject.id);
    const isRepeated =
      inner.cidr.text === outer.cidr.text &&
      inner.cidr.family === 'ipv4' &&
      poolsAround(registry, inner.cidr).length === 0;
    const hint = isRepeated ? `. If it repeats on purpose, import with "--unrouted NAME=${inner.cidr.text}"` : '';
    const message = `${inner.subject.id} (${inner.cidr.text}) overlaps ${outer.subject.id} (${outer.cidr.text}); both are recorded${hint}`;
    if (item) notes.push(noteAt(item.origin, 'overlap', message));
  }
  return notes;
}

/** The registry with further unrouted ranges, by name. They come first, since they decide what counts as an overlap. */
function withUnrouted(before: Loaded, ranges: Tags): Edited {
  const { network, unrouted } = before.registry;
  const edits = Object.entries(ranges).map(([name, range]) => {
    const known = unrouted.find(({ id }) => id === name)?.cidrs.map(({ text }) => text) ?? [];
    return editOf(network, ['unrouted', name, 'cidrs'], [...new Set([...known, range])]);
  });
  return withEdits(before, edits);
}

/** What importing would add. The result breaks no invariant: a pool that would is reserved instead, and anything else is listed with the reason. */
export function planImport(asRead: Loaded, estate: Estate, defaults: Defaults = {}, unrouted: Tags = {}): ImportPlan {
  const { loaded, writes: declared } = withUnrouted(asRead, unrouted);
  const scopes = settleScopes(loaded.registry, estate.items);
  const items = nest(estate.items, defaults);
  const newErrorsIn = newErrorFinder(() => loaded);
  const limits = new Map<Item, Limit>();
  for (let attempt = 1; ; attempt++) {
    const additions = place(loaded, items, defaults, limits);
    const copies = reservedCopies(loaded.registry, items, additions);
    const edits = [estate, scopes, additions, copies].flatMap((part) => part.edits ?? []);
    const writes = applyEdits(loaded.files, edits);
    const result = loadRegistry(withWrites(loaded.files, writes));
    const trouble = troublemakers(additions, result, newErrorsIn(result).filter(isObstacle));
    if (attempt === MOST_ATTEMPTS) refuseOnErrors(findingsOf(result).filter(isError).filter(isObstacle));
    if (trouble.size > 0) {
      tighten(limits, trouble, additions);
      continue;
    }
    const notes = [...demotionNotes(limits), ...overlapNotes(additions, result)];
    const findings = [...[estate, scopes, additions, copies].flatMap((part) => part.findings), ...notes];
    const imported = new Set(additions.entries.map(({ cidr }) => cidr));
    return {
      entries: additions.entries,
      replaced: copies.replaced,
      findings: sortFindings([...findings, ...unaccountedFor({ ...estate, items }, imported, findings)]),
      writes: combineWrites(declared, writes),
    };
  }
}
