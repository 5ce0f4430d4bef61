import { errorAt, isReadable, normalText, Refusal, sameContent, wholeFile, type Files } from '@cadastre/ground';
import { because, type Bump, type Reason } from '../reason';
import { describeMove, movesOf } from './addresses';
import { isTerraformFile } from './blocks';
import { compareConstraints } from './constraints';
import { compareInterface } from './interface';
import { loadTerraform, treeOf, type ModuleSource, type Terraform } from './module';
import { compareInternals, compareResources } from './resources';

export interface TerraformOptions {
  /** The bump for a provider floor that crosses a major version. Default: major. */
  providerMajor?: Bump;
  /** The moved blocks that an earlier major version had already. */
  olderMoves?: ReadonlySet<string>;
}

/** The root, and the submodules that others call: by the Terraform Registry's convention those with a README, and any that the root does not call. */
async function published(source: ModuleSource, files: Files): Promise<Map<string, Terraform>> {
  const loaded = new Map<string, Terraform | undefined>();
  const folders = new Set(
    [...files.keys()].flatMap((path) =>
      /^modules\/[^/]+\/[^/]+$/.test(path) && isTerraformFile(path.split('/')[2] ?? '')
        ? [path.replace(/\/[^/]+$/, '')]
        : [],
    ),
  );
  const modules = new Map<string, Terraform>();
  if (folders.size === 0 || [...files.keys()].some(isTerraformFile))
    modules.set('.', await loadTerraform(source, '.', loaded));
  for (const folder of folders) modules.set(folder, await loadTerraform(source, folder, loaded));
  const called = new Set(
    [...modules.values()].flatMap((module) => [...treeOf(module)].slice(1).map(([, { path }]) => path)),
  );
  return new Map([...modules].filter(([folder]) => !called.has(folder) || files.has(`${folder}/README.md`)));
}

/** Templates, scripts and policies that the Terraform names. */
function* compareAssets(before: Files, after: Files): Iterable<Reason> {
  const code = [...after]
    .flatMap(([path, content]) =>
      /\.tf(\.json)?$/.test(path) && !/^(examples?|tests?)\//.test(path) && isReadable(content)
        ? [normalText(content)]
        : [],
    )
    .join('\n');
  for (const [path, content] of after) {
    const name = path.slice(path.lastIndexOf('/') + 1);
    if (/\.(tf|tf\.json|md)$|^(examples?|tests?|releases|\.)/.test(path) || sameContent(content, before.get(path)))
      continue;
    if (code.includes(`/${name}`) || code.includes(`"${name}`)) yield because('patch', path, 'is edited');
  }
}

function* compareModule(was: Terraform, is: Terraform, options: TerraformOptions): Iterable<Reason> {
  yield* compareInterface(was, is);
  yield* compareResources(was, is, options.olderMoves ?? new Set());
  yield* compareConstraints(was, is, options.providerMajor ?? 'major');
  yield* compareInternals(was, is);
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

export function compareTerraform(
  before: ModuleSource,
  after: ModuleSource,
  options: TerraformOptions = {},
): Promise<Reason[]> {
  return refusingUnreadable(after.label, async () => {
    const [oldFiles, newFiles] = [before.read('.'), after.read('.')];
    const [old, next] = [await published(before, oldFiles), await published(after, newFiles)];
    const reasons = [...compareAssets(oldFiles, newFiles)];
    for (const [folder, was] of old) {
      // A submodule that has merely lost its README can still be called.
      const is =
        next.get(folder) ??
        ([...after.read(folder).keys()].some(isTerraformFile) ? await loadTerraform(after, folder) : undefined);
      const within = (reason: Reason): Reason =>
        folder === '.'
          ? reason
          : { ...reason, subject: `${folder}: ${reason.subject}`, message: `${folder}: ${reason.message}` };
      reasons.push(
        ...(is
          ? [...compareModule(was, is, options)].map(within)
          : [because('major', folder === '.' ? 'the root module' : folder, 'is removed')]),
      );
    }
    for (const folder of next.keys())
      if (!old.has(folder)) reasons.push(because('minor', folder === '.' ? 'the root module' : folder, 'is added'));
    return reasons;
  });
}

/** The moved blocks of a module and its submodules, for the record of a release. */
export function listMoves(source: ModuleSource): Promise<string[]> {
  return refusingUnreadable(source.label, async () =>
    [...(await published(source, source.read('.'))).values()].flatMap(movesOf).map(describeMove).sort(),
  );
}
