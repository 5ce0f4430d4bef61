import { listSome, sameData } from '@cadastre/ground';
import { attempt, Failure, mapping, sequence, type Value } from '../hcl/value';
import { formatAddress, namesOf, type Step } from '../terraform/addresses';
import { idOf, INSTANCES } from '../terraform/parts';
import { instancesAt, type Site } from '../terraform/possible';
import type { Release } from '../terraform/release';
import { outermostNew } from '../terraform/resources';
import type { Instance, Run } from '../terraform/run';
import { compareArgument, type Argument } from './arguments';
import { unlessFailing } from './failures';
import { breaks, doubtful, type Probe, type Sighting } from './sighting';
import type { Trial } from './trial';

/** The objects that end up in one block. */
export interface Lineage {
  heir: Site;
  /** The old blocks that they may come from. */
  forebears: Site[];
  /** Those that may have changed. */
  arguments: Argument[];
  /** The root's new variables that its instances depend on. */
  newVariables: string[];
}

const SWITCHED_OFF: readonly Value[] = [false, true, 0, 1, '', null, sequence('tuple', []), mapping('object', [])];

type Instances = Map<string, Instance>;

const keyOf = (address: readonly Step[]): string =>
  formatAddress(address) + address.map(({ key }) => (typeof key === 'object' ? key.term : '')).join();

/** The instances of a block by their addresses. */
function instancesOf(root: Run, site: Site): Instances {
  return new Map(instancesAt(root, site).map((instance) => [keyOf(instance.address), instance]));
}

/**
 * The old instances that the moves lead to this block, by their new addresses. Of two with one address, the one that
 * was there stays.
 */
function inherited({ succession }: Release, root: Run, { heir, forebears }: Lineage): Instances {
  const all: Instances = new Map();
  const arrivals = forebears
    .flatMap((site) => instancesAt(root, site))
    .map((instance) => [succession.follow(instance.address), instance] as const);
  const hasMoved = ([address, instance]: (typeof arrivals)[number]): number => Number(address !== instance.address);
  for (const [address, instance] of arrivals.sort((a, b) => hasMoved(a) - hasMoved(b)))
    if (namesOf(address) === heir.name)
      all.set(all.has(keyOf(address)) ? `displaced ${keyOf(instance.address)}` : keyOf(address), instance);
  return all;
}

/** Such as `the instances [2], [3]`, with the whole address where a call has keys too. */
function described(instances: readonly Instance[]): string {
  const addresses = instances.map(({ address }) => formatAddress(address).replace(namesOf(address), ''));
  return addresses[0] ? `the instance${addresses.length > 1 ? 's' : ''} ${listSome(addresses, 3)}` : 'its instance';
}

function compareKeys({ succession }: Release, { heir, forebears }: Lineage, was: Instances, is: Instances): Sighting[] {
  const { name } = heir;
  const missingFrom = (others: Instances, all: Instances): Instance[] =>
    [...all].flatMap(([key, each]) => (others.has(key) ? [] : each));
  const [lost, gained] = [missingFrom(is, was), missingFrom(was, is)];
  const topic = idOf(name, INSTANCES);
  if (forebears.length === 0) {
    const outermost = outermostNew(heir, succession.old);
    const text = `is added, and ${gained[0]?.doubt ? 'may be' : 'is'} created`;
    const change = outermost === name ? undefined : `${outermost} is created`;
    return gained.length > 0
      ? [{ bump: 'minor', review: true, topic, kind: 'added', subject: name, text, change }]
      : [];
  }
  const remaining = gained.find(({ address }) => succession.isLeft(address));
  if (remaining) {
    const text = `now fails: ${formatAddress(remaining.address)} is still declared, though a moved block leads away from it`;
    return [{ ...breaks, topic, kind: 'fails', subject: name, text }];
  }
  const doubt = [...lost, ...gained].find((instance) => instance.doubt)?.doubt;
  const [first] = lost;
  if (doubt) {
    const text = `may get other instances: they cannot be evaluated, since they depend on ${doubt.origin}`;
    return [{ ...doubtful, topic, kind: 'doubt', subject: name, text }];
  }
  if (first) {
    const subject = namesOf(first.address);
    return [{ ...breaks, topic: idOf(subject, INSTANCES), kind: 'lost', subject, text: `loses ${described(lost)}` }];
  }
  return gained.length > 0
    ? [{ bump: 'minor', review: true, topic, kind: 'gained', subject: name, text: `gains ${described(gained)}` }]
    : [];
}

/** A new variable whose default creates objects for an unchanged caller, where another value of it would not. */
function culpritOf({ heir, newVariables }: Lineage, trial: Trial, was: Instances): string | undefined {
  const restores = (name: string, value: Value): boolean => {
    const is = attempt(() => instancesOf(trial.nextWith(name, value), heir));
    return !(is instanceof Failure) && sameData([...is.keys()].sort(), [...was.keys()].sort());
  };
  return newVariables.find((name) => SWITCHED_OFF.some((value) => restores(name, value)));
}

export function instanceProbe(release: Release, lineage: Lineage): Probe {
  const { heir, forebears } = lineage;
  const { name } = heir;
  let isSeen = false;
  const compare = (trial: Trial, was: Instances, is: Instances): Sighting[] => {
    isSeen ||= was.size > 0;
    const kept = [...was].flatMap(([key, old]) => [is.get(key) ?? []].flat().map((next) => [old, next] as const));
    const changed = lineage.arguments.flatMap((argument) =>
      kept.flatMap(([old, next]) => compareArgument(argument, old, next)),
    );
    const ofKeys = compareKeys(release, lineage, was, is).map((seen) => {
      const culprit = seen.kind === 'gained' ? culpritOf(lineage, trial, was) : undefined;
      return culprit
        ? { ...seen, ...breaks, text: `${seen.text} through the default of the new var.${culprit}` }
        : seen;
    });
    return [...ofKeys, ...changed];
  };
  const text = 'is affected by an edit, but no caller that was tried has an instance of it';
  const blocks = [name, ...forebears.map((site) => site.name)];
  return {
    parts: blocks.flatMap((block) =>
      [INSTANCES, ...lineage.arguments.map((argument) => argument.name)].map((aspect) => idOf(block, aspect)),
    ),
    look: (trial) =>
      unlessFailing(
        () => inherited(release, trial.old, lineage),
        () => instancesOf(trial.next, heir),
        (was, is) => compare(trial, was, is),
      ),
    unseen: () =>
      !isSeen && release.succession.old.has(name)
        ? { ...doubtful, topic: idOf(name, INSTANCES), kind: 'unseen', subject: name, text }
        : undefined,
  };
}
