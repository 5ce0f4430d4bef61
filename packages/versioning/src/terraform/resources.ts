import { sameExpr } from '../hcl/expression';
import { because, toReview, type Reason } from '../reason';
import { describeMove, followMoves, formatAddress, movesOf, readAddress, type Step } from './addresses';
import { bodiesOf } from './blocks';
import { compareConditions, conditionsOf } from './conditions';
import { disruptiveVariable, isOffByDefault, modeOf, possibleKeys, repetitionOf, type Site } from './instances';
import { addedVariables } from './interface';
import { blocksOf, sameBody, treeOf, type Terraform } from './module';

/** A resource or module call, with every address that an instance of it can have. */
interface Declared extends Site {
  isCall: boolean;
  /** A call whose contents cannot be seen. */
  remote: boolean;
  addresses: Step[][];
}

const MOST_ADDRESSES = 500;
const namesOf = (steps: readonly Step[]): string => steps.map(({ name }) => name).join('.');

function declaredIn(
  module: Terraform,
  prefix = '',
  caller?: Declared,
  all = new Map<string, Declared>(),
): Map<string, Declared> {
  const calls = [...blocksOf(module, 'module')].map(([name, body]) => [`module.${name}`, body] as const);
  for (const [name, body] of [...blocksOf(module, 'resource'), ...calls]) {
    const mode = modeOf(body);
    const keys = mode === 'single' ? [undefined] : (possibleKeys(repetitionOf(body)) ?? [{ any: mode }]);
    const addresses = (caller?.addresses ?? [[]])
      .flatMap((outer) => keys.map((key) => [...outer, { name, key }]))
      .slice(0, MOST_ADDRESSES);
    const [child, isCall] = [module.children.get(name), name.startsWith('module.')];
    const declared = { module, body, caller, addresses, isCall, remote: isCall && !child };
    all.set(prefix + name, declared);
    if (child) declaredIn(child, `${prefix}${name}.`, declared, all);
  }
  return all;
}

/** Why the new configuration has no place for an object at this address; nothing if it has. */
function homelessness(address: readonly Step[], after: ReadonlyMap<string, Declared>): string | undefined {
  for (const [i, { key }] of address.entries()) {
    const block = after.get(namesOf(address.slice(0, i + 1)));
    if (!block) return 'has no block, and no moved block leads it to one';
    const [was, is] = [
      key === undefined ? 'single' : typeof key === 'object' ? key.any : typeof key === 'number' ? 'count' : 'for_each',
      modeOf(block.body),
    ];
    // Terraform itself moves a resource between no key and index 0, but not a module call.
    const automatic =
      !block.isCall && was !== 'for_each' && is !== 'for_each' && (typeof key !== 'number' || key === 0);
    if (was !== is && !automatic) return `goes from ${was} to ${is}, and not every instance is moved`;
    if (
      was === is &&
      typeof key !== 'object' &&
      key !== undefined &&
      possibleKeys(repetitionOf(block.body))?.includes(key) === false
    )
      return `loses the instance ${JSON.stringify(key)}`;
    if (block.remote) return undefined;
  }
  return undefined;
}

const preconditionsOf = ({ body }: Site) =>
  bodiesOf(body.lifecycle).flatMap(({ precondition }) => conditionsOf(precondition));

function* compareKept(subject: string, was: Declared, is: Declared, added: ReadonlySet<string>): Iterable<Reason> {
  const [oldMode, newMode] = [modeOf(was.body), modeOf(is.body)];
  const culprit = oldMode !== 'for_each' || newMode === 'for_each' ? disruptiveVariable(was, is, added) : undefined;
  if (culprit)
    yield because(
      'major',
      subject,
      `gets other instances for unchanged callers, through the default of the new var.${culprit}`,
    );
  else if (!sameExpr(repetitionOf(was.body), repetitionOf(is.body))) {
    yield toReview(
      'patch',
      subject,
      oldMode === newMode
        ? `has its ${newMode} edited, which can create or destroy objects`
        : `goes from ${oldMode} to ${newMode}`,
    );
  }
  if ((was.remote || is.remote) && !sameBody([was.body.source, was.body.version], [is.body.source, is.body.version]))
    yield toReview('patch', subject, 'calls another source or version, whose contents are unseen');
  const newNames = new Set([...added, ...addedVariables(was.module, is.module)]);
  yield* compareConditions(subject, 'precondition', preconditionsOf(was), preconditionsOf(is), newNames);
  if (
    !sameBody(was.body, is.body, 'count', 'for_each', 'source', 'version') ||
    (!is.isCall && !sameBody([was.body.source, was.body.version], [is.body.source, is.body.version]))
  )
    yield because('patch', subject, 'has its body edited');
}

function* compareMoves(
  before: Terraform,
  after: Terraform,
  olderMoves: ReadonlySet<string>,
  existing: ReadonlyMap<string, Declared>,
): Iterable<Reason> {
  const [old, next] = [movesOf(before), movesOf(after)];
  for (const move of old) {
    const [start, end] = [move.from, move.to].map((steps) => [...move.within.map((name) => ({ name })), ...steps]);
    // A chain that is rewritten is fine while it leads to the same place.
    const leadsTo = (from: readonly Step[] = []): string => formatAddress(followMoves(from, next));
    if (leadsTo(start) === leadsTo(followMoves(end ?? [], old)) || leadsTo(start) === leadsTo(end)) continue;
    const subject = `moved ${describeMove(move)}`;
    yield olderMoves.has(describeMove(move))
      ? toReview('patch', subject, 'is deleted; it dates from an earlier major version')
      : toReview('major', subject, 'is deleted, so callers who skip releases lose the object');
  }
  const known = new Set(old.map(describeMove));
  for (const move of next)
    if (!known.has(describeMove(move))) yield because('patch', `moved ${describeMove(move)}`, 'is added');
  const removals = (root: Terraform): string[] =>
    [...treeOf(root)].flatMap(([prefix, module]) =>
      (module.repeated.get('removed') ?? []).map(({ from }) => prefix + formatAddress(readAddress(from))),
    );
  const removed = removals(before);
  for (const address of removals(after))
    if (!removed.includes(address) && !existing.has(address))
      yield because('major', address, 'gets a removed block, which destroys or abandons it');
}

/** What becomes of the objects in callers' state. `olderMoves` are those that an earlier major version had already. */
export function* compareResources(
  before: Terraform,
  after: Terraform,
  olderMoves: ReadonlySet<string>,
): Iterable<Reason> {
  const [old, next, moves, added] = [
    declaredIn(before),
    declaredIn(after),
    movesOf(after),
    addedVariables(before, after),
  ];
  const continued = new Set<string>();
  for (const [subject, was] of old) {
    const ends = was.addresses.map((address) => followMoves(address, moves));
    // A local call holds no object of its own; its resources answer for it.
    const problem =
      was.isCall && !was.remote ? undefined : ends.map((address) => homelessness(address, next)).find(Boolean);
    const successors = new Set(ends.length > 0 ? ends.map(namesOf) : [subject]);
    if (problem) yield because('major', subject, `${problem}, so it is destroyed`);
    for (const name of successors) {
      const is = next.get(name);
      continued.add(name);
      if (!problem)
        yield* is ? compareKept(subject, was, is, added) : [toReview('patch', subject, 'is no longer declared here')];
    }
  }
  for (const [subject, is] of next) {
    if (continued.has(subject) || (is.isCall && !is.remote)) continue;
    const off = isOffByDefault(is);
    yield off
      ? because('minor', subject, 'is added, off by default')
      : toReview('minor', subject, 'is added, and may be created for every caller');
    if (modeOf(is.body) === 'single' && !is.caller)
      yield* compareConditions(subject, 'precondition', [], preconditionsOf(is), added);
  }
  yield* compareMoves(before, after, olderMoves, next);
}

/** Locals, data sources and the like: they change no interface and own no object. */
export function* compareInternals(before: Terraform, after: Terraform): Iterable<Reason> {
  const [old, next] = [before, after].map(
    (root) =>
      new Map(
        [...treeOf(root)].flatMap(([prefix, { named, repeated }]) => {
          const covered = prefix
            ? /^(resource|module)\.|^(moved|removed|terraform)$/
            : /^(resource|module|variable|output)\.|^(moved|removed|terraform)$/;
          return [...named, ...repeated]
            .filter(([address]) => !covered.test(address))
            .map(([address, body]): [string, unknown] => [prefix + address, body]);
        }),
      ),
  );
  for (const address of new Set([...(old?.keys() ?? []), ...(next?.keys() ?? [])])) {
    const [was, is] = [old?.get(address), next?.get(address)];
    if (!was || !is || !sameBody(was, is))
      yield because('patch', address, !was ? 'is added' : !is ? 'is removed' : 'is edited');
  }
}
