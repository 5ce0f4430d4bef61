// What Terraform would refuse in a module whoever calls it. This is not all that `terraform validate` finds.
import { groupBy, refuseOnErrors, type Finding } from '@cadastre/ground';
import { convert } from '../hcl/type';
import { attempt, Failure } from '../hcl/value';
import { formatAddress, readAddress } from './addresses';
import { errorIn, escaped } from './locate';
import { treeOf, type Terraform } from './module';
import { INSTANCES, orderingOf, partsOf, referencesOf } from './parts';
import { programOf } from './program';
import { undeclaredIn } from './undeclared';

/**
 * Two calls may read each other's outputs, so a call waits only for what decides its instances and for `depends_on`.
 */
function cycleIn(module: Terraform): Finding[] {
  const parts = [...partsOf(module).values()].filter(({ owner, aspect }) =>
    owner.startsWith('module.') ? aspect === INSTANCES : !owner.startsWith('var.'),
  );
  const needs = new Map(
    [...groupBy([...parts, ...orderingOf(module)], ({ owner }) => owner)].map(([owner, all]) => [
      owner,
      all.flatMap(({ exprs }) => exprs.flatMap(referencesOf)).map(({ to }) => to),
    ]),
  );
  for (let size = Infinity; needs.size < size;) {
    size = needs.size;
    for (const [owner, others] of needs) if (!others.some((other) => needs.has(other))) needs.delete(owner);
  }
  // Whatever is left leads into a cycle.
  const path: string[] = [];
  let [next] = needs.keys();
  for (; next && !path.includes(next); next = needs.get(next)?.find((other) => needs.has(other))) path.push(next);
  if (!next) return [];
  const cycle = [...path.slice(path.indexOf(next)), next].join(' needs ');
  return [errorIn(module, escaped(next), `${cycle}, which is a cycle; remove one of those references`)];
}

function ambiguousMovesIn(module: Terraform): Finding[] {
  const moves = (module.repeated.get('moved') ?? []).map(({ from, to }) => ({
    from: formatAddress(readAddress(from)),
    to: formatAddress(readAddress(to)),
  }));
  const clashes = (end: 'from' | 'to', other: 'from' | 'to'): Finding[] =>
    [...groupBy(moves, (move) => move[end])]
      .filter(([, group]) => new Set(group.map((move) => move[other])).size > 1)
      .map(([address]) =>
        errorIn(
          module,
          `${end}\\s*=\\s*${escaped(address)}`,
          `two moved blocks lead ${end} ${address}; keep one, or chain them`,
        ),
      );
  return [...clashes('from', 'to'), ...clashes('to', 'from')];
}

function unfitDefaultsIn(module: Terraform): Finding[] {
  return [...programOf(module).variables].flatMap(([name, { type, default: usual, nullable }]) => {
    const converted = attempt(() => convert(usual ?? null, type));
    const problem =
      converted instanceof Failure
        ? converted.message
        : usual === null && !nullable && 'it is null, and nullable is false';
    return problem
      ? errorIn(
          module,
          `variable\\s+"?${escaped(name)}`,
          `the default of var.${name} does not fit: ${problem}; change one of them`,
        )
      : [];
  });
}

const foldersOf = (roots: Iterable<Terraform>): Map<string, Terraform> =>
  new Map([...roots].flatMap((root) => [...treeOf(root)].map(([, module]) => [module.path, module])));

/** Only the new version is held to this, or a release that mends the old one could never be made. */
export function refuseInvalid(before: Iterable<Terraform>, after: readonly Terraform[]): void {
  const old = foldersOf(before);
  // A submodule that nothing calls, and that did not work before either, is a template for others and has no caller.
  const isTemplate = ({ path }: Terraform): boolean => {
    const was = old.get(path);
    return path !== '.' && was !== undefined && undeclaredIn(was, was).length > 0;
  };
  const checked = foldersOf(after.filter((module) => !isTemplate(module)));
  refuseOnErrors(
    [...checked.values()].flatMap((module) => [
      ...undeclaredIn(module, old.get(module.path)),
      ...cycleIn(module),
      ...ambiguousMovesIn(module),
      ...unfitDefaultsIn(module),
    ]),
  );
}
