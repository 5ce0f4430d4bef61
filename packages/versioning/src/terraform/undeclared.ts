import { nearest, type Finding } from '@cadastre/ground';
import { errorIn, escaped } from './locate';
import type { Terraform } from './module';
import { idOf, INSTANCES, orderingOf, partsOf, referencesOf, type Reference } from './parts';
import { programOf } from './program';

const callPattern = (name: string): string => `module\\s+"?${escaped(name.slice('module.'.length))}\\b`;

function remedy(name: string, known: Iterable<string>, prefix = ''): string {
  const likely = nearest(name, known);
  return likely ? `declare it, or write ${prefix}${likely} in its place` : 'declare it, or remove its use';
}

function referencesIn(module: Terraform): (readonly [owner: string, Reference])[] {
  return [...partsOf(module).values(), ...orderingOf(module)].flatMap(({ owner, exprs }) =>
    exprs.flatMap(referencesOf).map((reference) => [owner, reference] as const),
  );
}

function isMissing(module: Terraform, { to }: Reference): boolean {
  return !partsOf(module).has(to) && !partsOf(module).has(idOf(to, INSTANCES));
}

function* checkReference(module: Terraform, owner: string, reference: Reference): Iterable<Finding> {
  const { to, attribute, guarded } = reference;
  if (isMissing(module, reference)) {
    const kind = to.slice(0, to.lastIndexOf('.') + 1);
    const known = [...partsOf(module).values()].flatMap((part) =>
      part.owner.startsWith(kind) ? part.owner.slice(kind.length) : [],
    );
    const way = remedy(to.slice(kind.length), known, kind);
    yield errorIn(module, escaped(to), `${owner} refers to ${to}, which is not declared; ${way}`);
  }
  const child = module.children.get(to);
  if (!child || !attribute || guarded || programOf(module).blocks.get(to)?.mode === 'for_each') return;
  const { outputs } = programOf(child);
  if (!outputs.has(attribute))
    yield errorIn(
      module,
      `${escaped(to)}\\S*\\.${escaped(attribute)}`,
      `${owner} refers to the output ${attribute} of ${to}, which is not declared; ${remedy(attribute, outputs.keys())}`,
    );
}

function* checkCall(module: Terraform, name: string, child: Terraform): Iterable<Finding> {
  const given = new Set(programOf(module).blocks.get(name)?.arguments.keys());
  const { variables } = programOf(child);
  for (const argument of given)
    if (!variables.has(argument))
      yield errorIn(
        module,
        callPattern(name),
        `${name} is given ${argument}, which ${child.path} does not declare; ${remedy(argument, variables.keys())}`,
      );
  for (const [variable, { default: usual }] of variables)
    if (usual === undefined && !given.has(variable))
      yield errorIn(module, callPattern(name), `${name} is not given ${variable}, which has no default; give it`);
}

/**
 * What is wrong in one folder. Terraform finds a mistake in a dynamic block only for callers who fill it, so one that
 * `was` had already stays.
 */
export function undeclaredIn(module: Terraform, was?: Terraform): Finding[] {
  const isLatent = (reference: Reference): boolean =>
    reference.inDynamic &&
    !!was &&
    isMissing(was, reference) &&
    referencesIn(was).some(([, { to }]) => to === reference.to);
  const findings = referencesIn(module).flatMap(([owner, reference]) =>
    isLatent(reference) ? [] : [...checkReference(module, owner, reference)],
  );
  for (const [name, child] of module.children) findings.push(...checkCall(module, name, child));
  return [...new Map(findings.map((finding) => [finding.message, finding])).values()];
}
