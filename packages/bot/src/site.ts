import type { Repository } from '@cadastre/git';
import type { Writes } from '@cadastre/ground';
import { freshBase } from '@cadastre/review';

export const SITE_BRANCH: string = 'cadastre/site';

/** Replaces the site branch, which has the repository's own visibility until someone points Pages at it. An overtaken run publishes nothing. */
export function publishSite(repository: Repository, files: Writes): boolean {
  const ref = `refs/heads/${SITE_BRANCH}`;
  const [before, head] = [repository.remoteRefs(ref).get(ref), repository.resolve('HEAD')];
  return (
    freshBase(repository, undefined) === head &&
    repository.compareAndSwap('remote', ref, before, repository.commit(undefined, files, `Publish ${head}\n`))
  );
}
