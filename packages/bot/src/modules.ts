import { posix } from 'node:path';
import { branchStore, treeAt } from '@cadastre/git';
import { Refusal, ServiceError } from '@cadastre/ground';
import { mdCode } from '@cadastre/planner';
import { applyEdits, loadRegistry, readRegistryFiles, type Registry } from '@cadastre/registry';
import { freshBase, ranIn } from '@cadastre/review';
import { planPromotion, tagOf, type Promotion, type Ran } from '@cadastre/versioning';
import { openRegistry } from '@cadastre/workspace';
import { GitHubFailure, type GitHub } from './github/client';
import { getPull, reviewPull, type Bot } from './pull-request';

/**
 * Tags each Terraform module's declared version at the checked-out commit. A tag that exists is never moved.
 * GitHub refuses a tag behind a change to the workflows, so it goes on the newest commit with the same module.
 */
export function tagModules({ host, repository }: Pick<Bot, 'host' | 'repository'>): string[] {
  const modules = [...openRegistry(host).registry.modules.values()];
  const present = repository.remoteRefs('refs/tags/*');
  return modules.flatMap(({ id, kind, version, folder }) => {
    const tag = tagOf(id, version ?? '');
    if (kind !== 'terraform' || !version || present.has(`refs/tags/${tag}`)) return [];
    const [head, tip] = [repository.resolve('HEAD'), freshBase(repository, undefined)];
    const unchanged = repository.attempt(['diff', '--quiet', head, tip, '--', posix.dirname(folder)]).status === 0;
    return repository.compareAndSwap('remote', `refs/tags/${tag}`, undefined, unchanged ? tip : head) ? [tag] : [];
  });
}

function duePromotions(registry: Registry, stage: string, ran: Ran): Promotion[] {
  const successors = [...registry.environments.values()].filter(({ after }) => after === stage);
  return successors.flatMap(({ id }) =>
    Object.keys(registry.environments.get(stage)?.modules ?? {}).flatMap((name) => {
      try {
        return [planPromotion(registry, name, id, ran)].filter(({ from, to }) => from !== to);
      } catch (error) {
        // Not run yet, or withdrawn: there is nothing to propose.
        if (error instanceof Refusal) return [];
        throw error;
      }
    }),
  );
}

function explainRefusal(error: unknown): never {
  if (!(error instanceof GitHubFailure) || error.status !== 403) throw error;
  throw new ServiceError(
    `${error.message}; turn on "Allow GitHub Actions to create and approve pull requests", or set up the App`,
  );
}

/** Opens a pull request for each version that a stage has run and the next one lacks. One that was closed is not opened again. */
export async function proposePromotions(
  bot: Bot,
  author: GitHub,
  stage: string,
): Promise<(Promotion & { pull: number })[]> {
  const { repository } = bot;
  const { api, repo } = author;
  const ran = ranIn(branchStore(repository).read()) ?? new Map();
  const branch = repository.defaultBranch();
  const base = freshBase(repository, branch);
  const { files, registry } = loadRegistry(readRegistryFiles(treeAt(repository, base)));
  const opened = [];
  for (const promotion of duePromotions(registry, stage, ran)) {
    const { module, to, environment } = promotion;
    const [head, title] = [
      `cadastre/promote/${module}-${to}-to-${environment}`,
      `Promote ${module} ${to} to ${environment}`,
    ];
    const find = async () =>
      (
        await api.paginate(api.rest.pulls.list, { ...repo, state: 'all', head: `${repo.owner}:${head}`, per_page: 100 })
      )[0]?.number;
    const known = await find().then((number) => (number ? getPull(bot, number) : undefined));
    // Its first review may have failed, and nothing else would start another.
    if (known?.state === 'open') await reviewPull(bot, known);
    if (known) continue;
    repository.compareAndSwap(
      'remote',
      `refs/heads/${head}`,
      undefined,
      repository.commit(base, repository.fromTop(applyEdits(files, [promotion.edit])), `${title}\n`),
    );
    const body = `${mdCode(stage)} has applied ${mdCode(`${module} ${to}`)}. This moves the pin of ${mdCode(environment)} to it.`;
    const pull = await author
      .findOrCreate(
        find,
        async () => (await api.rest.pulls.create({ ...repo, head, base: branch, title, body })).data.number,
      )
      .catch(explainRefusal);
    // One that the job's own token opens starts no workflow, so it is reviewed from here.
    await reviewPull(bot, await getPull(bot, pull));
    opened.push({ ...promotion, pull });
  }
  return opened;
}
