import { branchStore, Repository } from '@cadastre/git';
import { suggest, UsageError } from '@cadastre/ground';
import { withoutHolder } from '@cadastre/review';
import type { Command } from '@commander-js/extra-typings';
import { columns } from '../print';
import { defineCommand, type Spec } from '../spec';

export const holds: Spec = defineCommand({
  name: 'holds',
  summary: 'List the blocks that unmerged changes hold',
  flags: (command: Command) => command.option('--release <name>', "drop this holder's blocks"),
  examples: ['holds', 'holds --release my-branch'],
  keys: ['holds'],

  async run(context, { release }) {
    const store = branchStore(Repository.open(context.root, context.env));
    const state =
      release === undefined
        ? store.read()
        : await store.update(`Release the holds of ${release}`, (old) => {
            const holders = old.holds.map(({ holder }) => holder);
            if (!holders.includes(release))
              throw new UsageError(`"${release}" holds nothing; ${suggest(release, holders)}`);
            return withoutHolder(old, release);
          });
    const all = state.holds.flatMap(({ holder, at, blocks }) =>
      blocks.map(({ id, cidr, scope }) => ({ holder, id, cidr, scope, since: at })),
    );
    const rows = all.map(({ holder, id, cidr, since }) => [cidr, id, holder, since]);
    return {
      json: { holds: all },
      lines: rows.length > 0 ? columns([['BLOCK', 'FOR', 'HELD BY', 'SINCE'], ...rows]) : ['Nothing is held.'],
    };
  },
});
