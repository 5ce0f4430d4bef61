import { listSome, plural } from '@cadastre/ground';
import { stageStatuses, type StageStatus } from '@cadastre/rollout';
import type { Command } from '@commander-js/extra-typings';
import { SANDBOX_LABEL } from '../connect';
import { SANDBOX } from '../flags';
import { columns } from '../print';
import { defineCommand, type Spec } from '../spec';

const isAnyApplied = (stages: readonly StageStatus[]): boolean => stages.some(({ at }) => at !== null);

export const status: Spec = defineCommand({
  name: 'status',
  summary: 'Show where each stage stands',
  flags: (command: Command) => command.addOption(SANDBOX),
  examples: ['status'],
  keys: ['stages'],

  run(context, { sandbox }) {
    const stages = stageStatuses(context, sandbox);
    const rows = stages.map(({ stage, status, commit, at, waiting, running, unfinished, paused, never_built }) => {
      const notes = [
        running && 'running now',
        unfinished && (paused.length > 0 ? `unfinished while ${listSome(paused)} is paused` : 'last run unfinished'),
        never_built.length > 0 && `never built: ${listSome(never_built, 3)}`,
        waiting.length > 0 && `${plural(waiting.length, 'change')} waiting`,
      ];
      return [stage, status, commit?.slice(0, 7) ?? '', at ?? '', notes.filter(Boolean).join('; ')];
    });
    const isOnlyInSandbox = !sandbox && !isAnyApplied(stages) && isAnyApplied(stageStatuses(context, true));
    const footer = sandbox
      ? [SANDBOX_LABEL]
      : isOnlyInSandbox
        ? ['Add --sandbox to see the rollouts to the sandbox.']
        : [];
    return {
      json: { sandbox, stages },
      lines: [...columns([['STAGE', 'STATUS', 'COMMIT', 'APPLIED', ''], ...rows]), ...footer],
    };
  },
});
