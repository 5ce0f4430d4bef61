import { posix } from 'node:path';
import { errorAt, isReadable, nearest, normalText, refuseOnErrors, wholeFile, type Finding } from '@cadastre/ground';
import { positionsIn } from '@cadastre/registry';
import { isTerraformFile } from './blocks';
import { treeOf, type Terraform } from './module';
import { idOf, INSTANCES, partsOf, referencesOf, type Reference } from './parts';
import { programOf } from './program';

const escaped = (text: string): string => text.replace(/[^\w-]/g, '\\$&');
const callPattern = (name: string): string => `module\\s+"?${escaped(name.slice('module.'.length))}\\b`;

/** The parser gives no lines, so the place is found by its text, outside comments. */
function errorIn({ source, path }: Terraform, pattern: string, message: string): Finding {
  const folder = posix.join(source.label, path);
  for (const [name, content] of source.read(path)) {
    if (!isTerraformFile(name) || !isReadable(content)) continue;
    const text = normalText(content);
    const code = text.replace(/^\s*(#|\/\/|description\s*=).*|\/\*[\s\S]*?\*\//gm, (blank) => blank.replace(/./g, ' '));
    const offset = code.search(new RegExp(`(?<![\\w.-])${pattern}(?![\\w-])`));
    if (offset >= 0) return errorAt('hcl', wholeFile(`${folder}/${name}`, positionsIn(text)(offset)), message);
  }
  return errorAt('hcl', wholeFile(folder), message);
}

function remedy(name: string, known: Iterable<string>, prefix = ''): string {
  const likely = nearest(name, known);
  return likely ? `declare it, or write ${prefix}${likely}` : 'declare it, or remove its use';
}

function referencesIn(module: Terraform): (readonly [owner: string, Reference])[] {
  return [...partsOf(module).values()].flatMap(({ owner, exprs }) =>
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

/** What is wrong in one folder. Terraform finds a mistake in a dynamic block only for callers who fill it, so one that `was` had already stays. */
function undeclaredIn(module: Terraform, was?: Terraform): Finding[] {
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

const foldersOf = (roots: Iterable<Terraform>): Map<string, Terraform> =>
  new Map([...roots].flatMap((root) => [...treeOf(root)].map(([, module]) => [module.path, module])));

/** Only the new version is held to this, or a release that mends the old one could never be made. */
export function refuseUndeclared(before: Iterable<Terraform>, after: readonly Terraform[]): void {
  const old = foldersOf(before);
  // A submodule that nothing calls, and that did not work before either, is a template for others and has no caller.
  const isTemplate = ({ path }: Terraform): boolean => {
    const was = old.get(path);
    return path !== '.' && was !== undefined && undeclaredIn(was, was).length > 0;
  };
  const checked = foldersOf(after.filter((module) => !isTemplate(module)));
  refuseOnErrors([...checked.values()].flatMap((module) => undeclaredIn(module, old.get(module.path))));
}
