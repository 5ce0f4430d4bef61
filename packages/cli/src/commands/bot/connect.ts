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
