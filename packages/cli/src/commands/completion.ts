import { join } from 'node:path';
import { Argument, Option, type Command } from '@commander-js/extra-typings';
import { scriptFor, SHELLS } from '../completion/scripts';
import { defineCommand, type Spec } from '../spec';

export const completion: Spec = defineCommand({
  name: 'completion',
  summary: 'Print the script that has Tab complete commands, flags and names in bash, zsh or fish',
  flags: (command: Command) =>
    command
      .addArgument(new Argument('<shell>', 'the shell that is to load it').choices(SHELLS))
      // One word, so that no flag on the user's line is taken for a flag of this command.
      .addOption(new Option('--line <text>', 'for the script: complete this command line').hideHelp()),
  examples: [
    'completion bash    # in ~/.bashrc: eval "$(cadastre completion bash)"',
    'completion zsh     # in ~/.zshrc: eval "$(cadastre completion zsh)"',
    'completion fish    # in ~/.config/fish/config.fish: cadastre completion fish | source',
  ],

  async run(context, { line }, shell) {
    if (line === undefined) {
      const script = scriptFor(shell, join(context.home, 'bin/complete.cjs'));
      return { json: { shell, script }, document: script };
    }
    // Only now, since every new shell waits for the script.
    const { answerTo } = await import('../completion/answer');
    const answer = await answerTo(context, line);
    const rows = answer.candidates.map(({ word, description }) => (description ? `${word}\t${description}` : word));
    return { json: answer, document: `${[answer.kind, ...rows].join('\n')}\n` };
  },
});
