import { errorAt, Refusal, wholeFile } from '@cadastre/ground';
import { because, type Bump, type Reason } from '../reason';
import { tryCallers } from '../trials';
import { Examples } from '../trials/examples';
import { describeMove, movesOf } from './addresses';
import { compareAssets } from './assets';
import { isTerraformFile, Parsings } from './blocks';
import { compareConstraints } from './constraints';
import { addedVariables, compareInterface } from './interface';
import { compareInternals } from './internals';
import { loadTerraform, treeOf, type ModuleSource, type Terraform } from './module';
import { compareMoves } from './moves';
import { reconcile, summarise, type Observation } from './observation';
import { releaseOf, type Release } from './release';
import { compareResources } from './resources';
import { refuseInvalid } from './validity';

export interface TerraformOptions {
  /** The bump for a provider floor that crosses a major version. Default: major. */
  providerMajor?: Bump;
  /** The moved blocks that an earlier major version had already. */
  olderMoves?: ReadonlySet<string>;
}

/**
 * The root, and the submodules that others call: by the Terraform Registry's convention those with a README, and any
 * that no other calls.
 */
async function published(source: ModuleSource, parsings: Parsings): Promise<Map<string, Terraform>> {
  const files = source.read('.');
  const loaded = new Map<string, Terraform | undefined>();
  const folders = new Set(
    [...files.keys()].flatMap((path) =>
      /^modules\/[^/]+\/[^/]+$/.test(path) && isTerraformFile(path.split('/')[2] ?? '')
        ? [path.replace(/\/[^/]+$/, '')]
        : [],
    ),
  );
  const hasRoot = folders.size === 0 || [...files.keys()].some(isTerraformFile);
  const modules = new Map<string, Terraform>();
  for (const folder of hasRoot ? ['.', ...folders] : folders)
    modules.set(folder, await loadTerraform(source, folder, parsings, loaded));
  const called = new Set(
    [...modules.values()].flatMap((module) => [...treeOf(module)].slice(1).map(([, { path }]) => path)),
  );
  return new Map(
    [...modules].filter(([folder]) => folder === '.' || !called.has(folder) || files.has(`${folder}/README.md`)),
  );
}

/** What cannot be read is never reported as safe. */
async function refusingUnreadable<T>(label: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof RangeError)) throw error;
    throw new Refusal([
      errorAt('hcl', wholeFile(label), `the module cannot be read: ${error.message}; run "terraform validate" on it`),
    ]);
  }
}

function* compareDeclarations(release: Release, options: TerraformOptions): Iterable<Observation> {
  const { before, after, succession, toldElsewhere } = release;
  const isOwn = ({ subject }: Reason): boolean => !toldElsewhere.some((prefix) => subject.startsWith(prefix));
  yield* compareInterface(before, after);
  yield* [...compareResources(succession, addedVariables(before, after)), ...compareInternals(before, after)].filter(
    isOwn,
  );
  yield* compareMoves(before, after, options.olderMoves ?? new Set(), succession.next);
  yield* compareConstraints(before, after, options.providerMajor ?? 'major');
}

const nameOf = (folder: string): string => (folder === '.' ? 'the root module' : folder);

export function compareTerraform(
  before: ModuleSource,
  after: ModuleSource,
  options: TerraformOptions = {},
): Promise<Reason[]> {
  return refusingUnreadable(after.label, async () => {
    const parsings = new Parsings();
    const [old, next] = [await published(before, parsings), await published(after, parsings)];
    const { reasons: whole, mayBeRead } = compareAssets(before.read('.'), after.read('.'));
    for (const folder of next.keys()) if (!old.has(folder)) whole.push(because('minor', nameOf(folder), 'is added'));
    const releases: Release[] = [];
    for (const [folder, was] of old) {
      // A submodule that has merely lost its README can still be called.
      const remains = [...after.read(folder).keys()].some(isTerraformFile);
      const is = next.get(folder) ?? (remains ? await loadTerraform(after, folder, parsings) : undefined);
      if (!is) whole.push(because('major', nameOf(folder), 'is removed'));
      else releases.push(releaseOf(was, is, new Set(old.keys()), mayBeRead));
    }
    refuseInvalid(old.values(), [...next.values(), ...releases.map((release) => release.after)]);

    const declared = releases.map((release) => [...compareDeclarations(release, options)]);
    const isMajor = [...whole, ...declared.flat()].some(({ bump }) => bump === 'major');
    const shown = await tryCallers(releases, new Examples(before, parsings), isMajor);
    const placed = releases.flatMap(({ before: { path } }, i) =>
      reconcile(declared[i] ?? [], shown[i] ?? []).map((each) => ({ ...each, folder: path })),
    );
    return [...whole, ...summarise(placed)];
  });
}

/** The moved blocks of a module and its submodules, for the record of a release. */
export function listMoves(source: ModuleSource): Promise<string[]> {
  return refusingUnreadable(source.label, async () =>
    [...(await published(source, new Parsings())).values()].flatMap(movesOf).map(describeMove).sort(),
  );
}
