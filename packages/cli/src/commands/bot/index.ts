import { resolve } from 'node:path';
import { allocationsJson } from '@cadastre/allocator';
import * as bot from '@cadastre/bot';
import { writeFile } from '@cadastre/ground/disk';
import { renderMap } from '@cadastre/map';
import { changeJson } from '@cadastre/planner';
import { freedJson } from '@cadastre/review';
import type { Command } from '@commander-js/extra-typings';
import { wholeNumber } from '../../flags';
import { defineCommand, type Spec } from '../../spec';
import { connectBot } from './connect';
import { botApply, botPlan } from './stage';
import { botDrift, botPin, botPromote, botPublish, botTag } from './upkeep';

export const botEvent: Spec = defineCommand({
  name: 'bot',
  summary: 'In GitHub Actions: review the pull request or queue commit, or sweep the holds, as the event calls for',
  flags: (command: Command) =>
    command
      .option('--idle-days <n>', 'release the holds of a pull request that has been idle this long', wholeNumber(1), 14)
      .option('--map <file>', "write the address map here, with the pull request's changes marked")
      .option('--rebuild', 'rebuild the holds from the open pull requests'),
  examples: ['bot', 'bot --rebuild'],
  subcommands: [botPlan, botApply, botDrift, botPin, botPromote, botPublish, botTag],

  async run(context, { idleDays, rebuild, map }) {
    const connection = { ...(await connectBot(context)), attachesMap: Boolean(map) };
    const { review, released = [], reviewed } = await bot.handleEvent(connection, { idleDays, rebuild });
    if (review && map) writeFile(resolve(context.cwd, map), renderMap(context, review));
    if (review)
      return {
        json: {
          allocations: allocationsJson(review.allocations),
          changes: review.changes.map(changeJson),
          freed: freedJson(review),
        },
        findings: review.findings,
        lines: [bot.verdictOf(review)],
      };
    const lines = [
      ...(reviewed ?? []).map((number) => `Reviewed pull request #${number}.`),
      ...released.map(({ holder, reason }) => `Released the holds of ${holder} (${reason}).`),
    ];
    return { json: { released, reviewed }, lines: lines.length > 0 ? lines : ['There was nothing to release.'] };
  },
});
