import { Repository, treeAt } from '@cadastre/git';
import { isReadable, normalText, sameContent, type Files } from '@cadastre/ground';
import { readRegistryFiles } from '@cadastre/registry';
import { digest } from '@cadastre/validator';
import type { Host } from '@cadastre/workspace';

/** What is being applied. */
export interface Revision {
  repository?: Repository;
  commit?: string;
  digest: string;
  /** The files that differ from the commit. */
  uncommitted: string[];
}

const yamlPaths = (files: Files): string[] => [...files.keys()].filter((path) => /\.ya?ml$/i.test(path)).sort();

/** Compares contents rather than asking `git status`, which an ignore rule or an index flag can fool. */
export function revisionOf(host: Host, files: Files): Revision {
  const repository = Repository.find(host.root, host.env);
  const commit = repository?.tryResolve('HEAD');
  const committed = repository && commit ? readRegistryFiles(treeAt(repository, commit)) : new Map();
  const texts = yamlPaths(files)
    .map((path) => [path, files.get(path)] as const)
    .map(([path, content]) => [path, isReadable(content) ? normalText(content) : '']);
  const paths = new Set([...yamlPaths(files), ...yamlPaths(committed)]);
  const uncommitted = repository ? [...paths].filter((path) => !sameContent(files.get(path), committed.get(path))) : [];
  return { repository, commit, digest: digest(JSON.stringify(texts)), uncommitted };
}
