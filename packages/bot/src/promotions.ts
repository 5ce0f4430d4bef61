import { branchStore } from '@cadastre/git';
import { Refusal } from '@cadastre/ground';
import { mdCode } from '@cadastre/planner';
import type { Registry } from '@cadastre/registry';
import { ranIn } from '@cadastre/review';
import { planPromotion, type Promotion, type Ran } from '@cadastre/versioning';
import type { GitHub } from './github/client';
import { freshMain, propose } from './proposals';
import type { Bot } from './pull-request';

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

/** Opens a pull request for each version that a stage has run and the next one lacks. One that was closed is not opened again. */
export async function proposePromotions(
  bot: Bot,
  author: GitHub,
  stage: string,
): Promise<(Promotion & { pull: number })[]> {
  const ran = ranIn(branchStore(bot.repository).read()) ?? new Map();
  const main = freshMain(bot);
  const opened = [];
  for (const promotion of duePromotions(main.registry, stage, ran)) {
    const { module, to, environment } = promotion;
    const pull = await propose(bot, author, main, {
      head: `cadastre/promote/${module}-${to}-to-${environment}`,
      title: `Promote ${module} ${to} to ${environment}`,
      body: `${mdCode(stage)} has applied ${mdCode(`${module} ${to}`)}. This moves the pin of ${mdCode(environment)} to it.`,
      edits: [promotion.edit],
    });
    if (pull) opened.push({ ...promotion, pull });
  }
  return opened;
}
