import { cidr, overlaps, parseAddressOrCidr } from '@cadastre/cidr';
import { Repository } from '@cadastre/git';
import * as questions from '@cadastre/questions';
import type { Command } from '@commander-js/extra-typings';
import { columns } from '../print';
import { defineCommand, type Spec } from '../spec';

export const history: Spec = defineCommand({
  name: 'history',
  summary: 'List every allocation and release in git, with commit, author and date',
  flags: (command: Command) =>
    command.arguments('[id-or-address]').option('--ref <ref>', 'the branch to follow', 'HEAD'),
  examples: ['history', 'history 10.0.16.5', 'history payments-dev'],
  keys: ['events'],
  completes: { '<id-or-address>': { names: ['accounts', 'vpcs', 'reservations', 'records'] } },

  run(context, { ref }, filter) {
    const query = filter === undefined ? undefined : parseAddressOrCidr(filter).cidr;
    const wanted = ({ id, cidr: block }: questions.HistoryEvent): boolean =>
      query ? overlaps(query, cidr(block)) : filter === undefined || `${id}/`.startsWith(`${filter}/`);
    const events = questions.history(Repository.open(context.root, context.env), ref).filter(wanted);
    const rows = events.map(({ date, commit, event, cidr: block, kind, id, author }) => [
      date.slice(0, 10),
      commit.slice(0, 7),
      event,
      block,
      `${kind} ${id}`,
      author,
    ]);
    return { json: { events }, lines: rows.length > 0 ? columns(rows) : ['Nothing was found in the history.'] };
  },
});
