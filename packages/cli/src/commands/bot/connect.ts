import * as bot from '@cadastre/bot';
import { Repository } from '@cadastre/git';
import type { Context } from '../../context';

export async function connectBot(context: Context): Promise<bot.Bot> {
  return {
    host: context,
    github: await bot.GitHub.connect(context.env, context.wait),
    repository: Repository.open(context.root, context.env),
  };
}

/** Whoever opens the bot's own pull requests: the App, if there is one. */
export function connectAuthor({ env, wait }: Context): Promise<bot.GitHub> {
  return bot.GitHub.connect({ ...env, GITHUB_TOKEN: env.CADASTRE_PULL_TOKEN || env.GITHUB_TOKEN }, wait);
}
