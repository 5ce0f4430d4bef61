// Pull requests that the bot opens itself.
import { treeAt } from '@cadastre/git';
import { ServiceError } from '@cadastre/ground';
import { applyEdits, loadRegistry, readRegistryFiles, type Edit, type Loaded } from '@cadastre/registry';
import { freshBase } from '@cadastre/review';
import { answeredWith, type GitHub } from './github/client';
import { signedCopy } from './github/signing';
import { getPull, reviewPull, type Bot } from './pull-request';

/** The default branch as it is now. */
export interface Main extends Loaded {
  branch: string;
  commit: string;
}

export interface Proposal {
  /** Its branch, whose name has to say all that it proposes. */
  head: string;
  title: string;
  body: string;
  edits: readonly Edit[];
}

export function freshMain({ repository }: Bot): Main {
  const branch = repository.defaultBranch();
  const commit = freshBase(repository, branch);
  return { ...loadRegistry(readRegistryFiles(treeAt(repository, commit))), branch, commit };
}

/** With the App's token, or with the job's own if the App may not. */
async function openPull(
  authors: readonly GitHub[],
  find: () => Promise<number | undefined>,
  pull: { head: string; base: string; title: string; body: string },
): Promise<number> {
  let refusal = '';
  for (const author of authors) {
    const create = async (): Promise<number> =>
      (await author.api.rest.pulls.create({ ...author.repo, ...pull })).data.number;
    try {
      return await author.findOrCreate(find, create);
    } catch (error) {
      // Another rollout has opened it at the same moment.
      const rival = answeredWith(error, 422) ? await find() : undefined;
      if (rival) return rival;
      if (!answeredWith(error, 403)) throw error;
      refusal = error.message;
    }
  }
  throw new ServiceError(
    `${refusal}; turn on "Allow GitHub Actions to create and approve pull requests", or set up the App and let it write pull requests`,
  );
}

/** Opens and reviews it, and returns its number. Nothing if it has been opened before, even if it was closed since. */
export async function propose(
  bot: Bot,
  author: GitHub,
  main: Main,
  { head, title, body, edits }: Proposal,
): Promise<number | undefined> {
  const { repository } = bot;
  const { api, repo } = bot.github;
  const find = async (): Promise<number | undefined> => {
    const pulls = await api.paginate(api.rest.pulls.list, {
      ...repo,
      state: 'all',
      head: `${repo.owner}:${head}`,
      per_page: 100,
    });
    return pulls[0]?.number;
  };
  const known = await find().then((number) => (number ? getPull(bot, number) : undefined));
  // Its first review may have failed, and nothing else would start another.
  if (known?.state === 'open') await reviewPull(bot, known);
  if (known) return undefined;
  const commit = repository.commit(main.commit, repository.fromTop(applyEdits(main.files, edits)), `${title}\n`);
  // If the branch is there, it is from a run that got no further.
  repository.compareAndSwap(
    'remote',
    `refs/heads/${head}`,
    undefined,
    await signedCopy(bot.github, repository, commit),
  );
  const pull = await openPull([author, bot.github], find, { head, base: main.branch, title, body });
  // One that the job's own token opens starts no workflow, so it is reviewed from here.
  await reviewPull(bot, await getPull(bot, pull));
  return pull;
}
