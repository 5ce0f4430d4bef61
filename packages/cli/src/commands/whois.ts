import { parseAddressOrCidr } from '@cadastre/cidr';
import { UsageError } from '@cadastre/ground';
import * as questions from '@cadastre/questions';
import { openRegistry } from '@cadastre/workspace';
import type { Command } from '@commander-js/extra-typings';
import { columns } from '../print';
import { defineCommand, type Spec } from '../spec';

export const whois: Spec = defineCommand({
  name: 'whois',
  summary: 'Show the pools, entry, subnet, owner and file for an address or CIDR',
  flags: (command: Command) => command.arguments('<address>'),
  examples: ['whois 10.0.16.5', 'whois 10.8.0.0/16'],
  keys: ['matches'],

  run(context, _, address) {
    const { cidr: query, problem } = parseAddressOrCidr(address);
    if (!query) throw new UsageError(problem);
    const matches = questions.whois(openRegistry(context).registry, query);
    const rows = matches.map(({ kind, id, cidr: block, owner, zone, retired, unrouted, file, line }) => [
      block,
      kind,
      id + (retired ? ' (retired)' : '') + (unrouted ? ' (unrouted)' : ''),
      zone ?? owner ?? '',
      `${file}:${line}`,
    ]);
    const taken = matches.some(({ kind }) => kind !== 'pool' && kind !== 'unrouted');
    return {
      json: { matches },
      lines: [
        ...columns(rows),
        ...(taken ? [] : [`Nobody has ${address}${rows.length > 0 ? '' : ', and it is in no pool'}.`]),
      ],
    };
  },
});
