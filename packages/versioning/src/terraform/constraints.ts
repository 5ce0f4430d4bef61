import { isRecord, sameData } from '@cadastre/ground';
import { constraintToRange } from '@cadastre/registry';
import { compare, intersects, minVersion, Range, subset, type SemVer } from 'semver';
import { because, toReview, type Bump, type Reason } from '../reason';
import { bodiesOf } from './blocks';
import { blocksOf, treeOf, type Terraform } from './module';
import { lineOf } from './remote';

interface Provider {
  source?: string;
  constraints: string[];
  aliases: string[];
}

const settingsOf = (module: Terraform) => module.repeated.get('terraform') ?? [];
const bare = (list: unknown): string[] =>
  [list ?? []]
    .flat()
    .map((item) => String(item).replace(/^\$\{|\}$/g, ''))
    .sort();

/** A child's constraints bind the root's callers too. */
function providersOf(root: Terraform): Map<string, Provider> {
  const providers = new Map<string, Provider>();
  const provider = (name: string): Provider =>
    providers.get(name) ?? (providers.set(name, { constraints: [], aliases: [] }), provider(name));
  for (const [prefix, module] of treeOf(root)) {
    for (const [name, given] of settingsOf(module)
      .flatMap((body) => bodiesOf(body.required_providers))
      .flatMap(Object.entries)) {
      const { source, version, configuration_aliases } = isRecord(given)
        ? given
        : ({ version: given } as Record<string, unknown>);
      provider(name).source ??= source ? String(source).toLowerCase().replace('registry.terraform.io/', '') : undefined;
      provider(name).constraints.push(...bare(version));
      if (!prefix) provider(name).aliases.push(...bare(configuration_aliases));
    }
    for (const [address, bodies] of module.repeated)
      if (address.startsWith('provider.'))
        provider(address.slice('provider.'.length)).constraints.push(...bodies.flatMap(({ version }) => bare(version)));
    for (const [address, body] of [...blocksOf(module, 'resource'), ...blocksOf(module, 'data')])
      if (!body.provider) provider(address.split(/[_.]/)[0] ?? '');
  }
  providers.delete('terraform');
  return providers;
}

function rangeOf(constraints: readonly string[]): string {
  const range = constraints.some(Boolean) ? constraintToRange(constraints.filter(Boolean).join(',')) : '*';
  if (range === undefined) throw new SyntaxError(`"${constraints.join(', ')}" is not a version constraint`);
  return range;
}

/** The version that a range stays under or at, if it has one. */
function ceilingOf(range: string): SemVer | undefined {
  const tops = new Range(range).set.map(
    (all) =>
      all
        .filter(({ operator, value }) => value && !operator.startsWith('>'))
        .map(({ semver }) => semver)
        .sort(compare)[0],
  );
  return tops.includes(undefined) ? undefined : (tops as SemVer[]).sort(compare).at(-1);
}

/** `existing` bounds the versions that there are. */
function compareRanges(
  subject: string,
  before: readonly string[],
  after: readonly string[],
  floorCrossing: Bump,
  existing: readonly string[] = [],
): Reason[] {
  const [was, is] = [rangeOf([...before, ...existing]), rangeOf([...after, ...existing])];
  const show = (constraints: readonly string[]): string => `"${[...new Set(constraints)].join(', ') || 'any'}"`;
  const change = `from ${show(before)} to ${show(after)}`;
  const keepsAll = is === '*' || subset(was, is);
  if (keepsAll) return was === '*' || subset(is, was) ? [] : [because('minor', subject, `is relaxed ${change}`)];
  const [oldFloor, newFloor, oldCeiling, newCeiling] = [minVersion(was), minVersion(is), ceilingOf(was), ceilingOf(is)];
  if (!intersects(was, is)) return [because('major', subject, `goes ${change}, which have no version in common`)];
  // Writing down a constraint for the first time records what was true already more often than it changes it.
  if (!before.some(Boolean) && newCeiling?.version === oldCeiling?.version)
    return [toReview('minor', subject, `is now constrained to ${show(after)}`)];
  if (newCeiling && (!oldCeiling || compare(newCeiling, oldCeiling) < 0))
    return [because('major', subject, `has its ceiling lowered ${change}`)];
  if ((newFloor?.major ?? 0) > (oldFloor?.major ?? 0) && floorCrossing === 'major')
    return [because('major', subject, `has its floor raised across a major version, ${change}`)];
  // Within a major version nothing is left for a reviewer to find out. Terraform's own 0.12, 0.13 and so on were each
  // one.
  const lineIn = subject === 'terraform' ? lineOf : ({ major }: SemVer) => major;
  const leavesLine = !oldFloor || !newFloor || lineIn(oldFloor) !== lineIn(newFloor);
  return [(leavesLine ? toReview : because)('minor', subject, `is narrowed ${change}`)];
}

/** There is no Terraform 2, so a ceiling there shuts nobody out. */
const TERRAFORM_RELEASED = ['< 2.0.0'];

function coreSetting(root: Terraform, key: string): string[] {
  return [...treeOf(root)].flatMap(([, module]) => settingsOf(module).flatMap((body) => bare(body[key])));
}

/**
 * Whether every Terraform that the module allows passes over the right side of `&&` and `||` where the left decides.
 */
export function shortCircuits(root: Terraform): boolean {
  return subset(rangeOf(coreSetting(root, 'required_version')), '>=1.12.0');
}

/** `floorCrossing` is the bump for a provider floor that crosses a major version. */
export function* compareConstraints(before: Terraform, after: Terraform, floorCrossing: Bump): Iterable<Reason> {
  const [oldCore, newCore] = [coreSetting(before, 'required_version'), coreSetting(after, 'required_version')];
  const core = compareRanges('terraform', oldCore, newCore, 'minor', TERRAFORM_RELEASED);
  yield* core;
  if (core.length === 0 && compareRanges('terraform', oldCore, newCore, 'minor').length > 0)
    yield because('patch', 'terraform', 'has its ceiling edited, above every version that exists');
  const [oldExperiments, newExperiments] = [coreSetting(before, 'experiments'), coreSetting(after, 'experiments')];
  for (const name of oldExperiments.filter((experiment) => !newExperiments.includes(experiment))) {
    // The old Terraform needs the experiment, and the new one refuses it.
    const raised = !subset(rangeOf([...oldCore, ...TERRAFORM_RELEASED]), rangeOf(newCore));
    yield raised
      ? because(
          'major',
          'terraform',
          `leaves the experiment ${name} and raises its floor, so every caller must upgrade`,
        )
      : toReview('minor', 'terraform', `leaves the experiment ${name}`);
  }
  for (const name of newExperiments.filter((experiment) => !oldExperiments.includes(experiment)))
    yield toReview('minor', 'terraform', `joins the experiment ${name}`);

  const [old, next] = [providersOf(before), providersOf(after)];
  for (const [name, is] of next) {
    const [subject, was] = [`provider ${name}`, old.get(name)];
    if (!sameData(was?.aliases ?? [], is.aliases))
      yield because('major', subject, `requires other aliases: ${is.aliases.join(', ') || 'none'}`);
    if (!was) {
      yield toReview('minor', subject, 'is added');
      continue;
    }
    const [from, to] = [was, is].map(({ source }) => source ?? `hashicorp/${name}`);
    if (from !== to)
      yield was.source
        ? because('major', subject, `changes its source from ${from} to ${to}`)
        : toReview('minor', subject, `now names its source, ${to}`);
    yield* compareRanges(subject, was.constraints, is.constraints, floorCrossing);
  }
  for (const name of old.keys()) if (!next.has(name)) yield because('minor', `provider ${name}`, 'is no longer needed');
}
