import * as bot from '@cadastre/bot';
import { exportDocument, toTree } from '@cadastre/exporter';
import { Repository } from '@cadastre/git';
import { textFiles } from '@cadastre/ground';
import { renderMap } from '@cadastre/map';
import { knownHolds } from '@cadastre/review';
import { findPins, openForRollout, stagesNamed } from '@cadastre/rollout';
import { openSound } from '@cadastre/workspace';
import type { Command } from '@commander-js/extra-typings';
import { connected } from '../../connect';
import { STAGE } from '../../flags';
import { defineCommand, type Spec } from '../../spec';
import { driftWith } from '../drift';
import { connectAuthor, connectBot } from './connect';

export const botDrift: Spec = defineCommand({
  name: 'drift',
  summary: 'Keep the drift issue up to date',
  flags: (command: Command) => command,
  examples: ['bot drift'],
  keys: ['changes'],

  async run(context) {
    const github = await bot.GitHub.connect(context.env, context.wait);
    return driftWith(context, {}, (result) => bot.reportDrift(github, context.env, result));
  },
});

export const botPromote: Spec = defineCommand({
  name: 'promote',
  summary: 'Open a pull request for each module version that a stage has run and the next one lacks',
  flags: (command: Command) => command.addOption(STAGE),
  examples: ['bot promote --env dev'],
  keys: ['opened'],

  async run(context, { env }) {
    const author = await connectAuthor(context);
    const opened = (await bot.proposePromotions(await connectBot(context), author, env)).map(
      ({ module, to, environment, pull }) => ({ module, to, environment, pull }),
    );
    const lines = opened.map(
      ({ module, to, environment, pull }) => `Opened pull request #${pull}: ${module} ${to} to ${environment}.`,
    );
    return { json: { opened }, lines: lines.length > 0 ? lines : ['There is nothing to promote.'] };
  },
});

export const botPin: Spec = defineCommand({
  name: 'pin',
  summary: "Open the pull requests that pin the ids of a stage's new accounts, and the blocks that Amazon has chosen",
  flags: (command: Command) => command.addOption(STAGE),
  examples: ['bot pin --env network'],
  keys: ['opened'],

  async run(context, { env }) {
    const { registry } = openForRollout(context);
    const stages = stagesNamed(registry, env);
    const [connection, author] = [await connectBot(context), await connectAuthor(context)];
    return connected(context, {}, registry, async (aws) => {
      const { opened, findings } = await bot.proposePins(connection, author, (main) => findPins(aws, main, stages));
      const lines = opened.map(({ title, pull }) => `Opened pull request #${pull}: ${title}.`);
      return { json: { opened }, findings, lines: lines.length > 0 ? lines : ['There is nothing new to pin.'] };
    });
  },
});

export const botPublish: Spec = defineCommand({
  name: 'publish',
  summary: 'Publish the map and the JSON export to the branch cadastre/site',
  flags: (command: Command) => command,
  examples: ['bot publish'],

  run(context) {
    const { registry } = openSound(context).head;
    const files = {
      'index.html': renderMap(context, { registry, holds: knownHolds(context, registry) }),
      ...toTree(exportDocument(registry), registry),
      '.nojekyll': '',
    };
    const published = bot.publishSite(Repository.open(context.root, context.env), textFiles(files));
    return {
      json: { published },
      lines: [
        published ? `Published the map and the export to ${bot.SITE_BRANCH}.` : 'A later commit publishes instead.',
      ],
    };
  },
});

export const botTag: Spec = defineCommand({
  name: 'tag',
  summary: "Tag the Terraform modules' versions on origin",
  flags: (command: Command) => command,
  examples: ['bot tag'],
  keys: ['tags'],

  run(context) {
    const { tags, findings } = bot.tagModules({
      host: context,
      repository: Repository.open(context.root, context.env),
    });
    const isIdle = tags.length === 0 && findings.length === 0;
    return {
      json: { tags },
      findings,
      lines: isIdle ? ['Every release is tagged.'] : tags.map((name) => `Tagged ${name}.`),
    };
  },
});
