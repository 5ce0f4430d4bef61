import { sameData } from '@cadastre/ground';
import { sameExpr } from '../hcl/expression';
import { because, toReview } from '../reason';
import { namesOf, type Step } from './addresses';
import type { Body } from './blocks';
import { compareConditions } from './conditions';
import { addedVariables } from './interface';
import { sameBody } from './module';
import { about, type Observation } from './observation';
import { CONDITIONS, idOf, INSTANCES } from './parts';
import type { Site } from './possible';
import { lifecycleOf, type Block, type Mode } from './program';
import { compareOrigins } from './remote';
import { holdsObjects, type Succession } from './succession';

function modeOf(key: Step['key']): Mode {
  if (key === undefined) return 'single';
  return typeof key === 'object' ? key.any : typeof key === 'number' ? 'count' : 'for_each';
}

/**
 * Why the new version has no place for an object at this address, and the block that is to blame; nothing if it has.
 */
function homelessness(address: readonly Step[], next: ReadonlyMap<string, Site>): [string, string] | undefined {
  for (const [i, { key }] of address.entries()) {
    const name = namesOf(address.slice(0, i + 1));
    const site = next.get(name);
    if (!site) return ['has no block, and no moved block leads all of it to one', name];
    const [was, is] = [modeOf(key), site.block.mode];
    // A count that cannot be told may well be one, and then Terraform moves the object itself.
    const mayStay = typeof key === 'object' && was === 'count' && is === 'single' && site.block.kind === 'resource';
    if (was !== is && !mayStay)
      return [
        `${i < address.length - 1 ? `is in ${name}, which ` : ''}goes from ${was} to ${is} without a move for each instance`,
        name,
      ];
    if (holdsObjects(site)) return undefined;
  }
  return undefined;
}

const providersOf = ({ body }: Block): Body => ({ provider: body.provider, providers: body.providers });

function* compareKept(subject: string, was: Site, is: Site, added: ReadonlySet<string>): Iterable<Observation> {
  const [old, next] = [was.block, is.block];
  if (old === next) return;
  if (!sameExpr(old.repetition, next.repetition)) {
    const edit = old.mode === next.mode ? `has its ${next.mode} edited` : `goes from ${old.mode} to ${next.mode}`;
    yield about(idOf(is.name, INSTANCES), because('patch', subject, edit));
  }
  if (old.type !== next.type && next.kind === 'resource')
    yield toReview('patch', subject, `moves to the type ${next.type}, which its provider has to allow`);
  const isCall = next.kind === 'call';
  if (isCall && (holdsObjects(was) || holdsObjects(is))) yield* compareOrigins(subject, old.body, next.body);
  if (!sameBody(providersOf(old), providersOf(next)))
    yield toReview('patch', subject, 'takes another provider configuration, which may be another account or region');
  if (!sameData(lifecycleOf(old, 'replace_triggered_by'), lifecycleOf(next, 'replace_triggered_by')))
    yield toReview('patch', subject, 'has its replace_triggered_by edited');
  const heeded = lifecycleOf(old, 'ignore_changes').filter(
    (name) => !lifecycleOf(next, 'ignore_changes').includes(name),
  );
  if (heeded.length > 0) yield toReview('patch', subject, `no longer ignores changes to ${heeded.join(', ')}`);
  const newNames = new Set([...added, ...addedVariables(was.module, is.module)]);
  for (const reason of compareConditions(subject, 'condition', old.conditions, next.conditions, newNames))
    yield about(idOf(is.name, CONDITIONS), reason);
  if (!sameBody(old.body, next.body, 'count', 'for_each', ...(isCall ? ['source', 'version'] : [])))
    yield because('patch', subject, 'has its body edited');
}

/** The outermost call or block of a name that the other version lacks, so that a whole module is spoken of once. */
export function outermostNew({ calls, name }: Site, others: ReadonlyMap<string, Site>): string {
  return calls.map((_, i) => namesOf(calls.slice(0, i + 1))).find((call) => !others.has(call)) ?? name;
}

/** What the declarations alone tell of the objects in callers' state. `added` are the root's new variables. */
export function* compareResources(succession: Succession, added: ReadonlySet<string>): Iterable<Observation> {
  const { old, next } = succession;
  const continued = new Set<string>();
  for (const [subject, was] of old) {
    const ends = succession.destinations(was);
    const [problem, culprit] =
      (holdsObjects(was) && ends?.map((address) => homelessness(address, next)).find(Boolean)) || [];
    if (problem) {
      const change = culprit === subject ? undefined : `${culprit} ${problem}`;
      yield about(idOf(subject, INSTANCES), because('major', subject, `${problem}, so it is destroyed`), change);
    }
    for (const name of new Set(ends?.length ? ends.map(namesOf) : [subject])) {
      const is = next.get(name);
      if (problem) continue;
      if (is) yield* compareKept(subject, was, is, added);
      else if (holdsObjects(was))
        yield ends?.length
          ? toReview('patch', subject, 'moves into a module whose contents are unseen')
          : because('patch', subject, 'is removed, and never had an instance');
    }
    for (const name of succession.heirsOf(was)) continued.add(name);
  }
  for (const [subject, is] of next) {
    if (continued.has(subject) || !holdsObjects(is)) continue;
    const outermost = outermostNew(is, old);
    yield about(
      idOf(subject, INSTANCES),
      because('minor', subject, 'is added'),
      outermost === subject ? undefined : `${outermost} is added`,
    );
  }
}
