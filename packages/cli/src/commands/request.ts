import type { Files } from '@cadastre/ground';
import type { Edit } from '@cadastre/registry';
import * as flows from '@cadastre/review';
import { Option, type Command } from '@commander-js/extra-typings';
import { BASE, DRY_RUN, pairs, prefixLength } from '../flags';
import { requestReport } from '../reports';
import { defineCommand, type Spec } from '../spec';

export const request: Spec = defineCommand({
  name: 'request',
  summary: 'Write a request for a VPC or a reservation, and pin its block',
  flags: (command: Command) =>
    command
      .arguments('<account> <region> <name>')
      .option('--size <n>', "the prefix length (default: the pool's)", prefixLength)
      .addOption(new Option('--cidr <cidr>', 'one particular block, such as an unrouted one').conflicts('size'))
      .option('--pool <path>', 'the pool, if several fit')
      .option('--layout <name>', 'the layout that gives the VPC its subnets; a block that it needs is added')
      .option('--block <name=size>', 'a secondary IPv4 block, by size or CIDR; may be repeated', pairs)
      .option('--ipv6 <n>', 'add a secondary IPv6 block of this size', prefixLength)
      .option('--tag <key=value>', 'a tag; may be repeated', pairs)
      .addOption(
        new Option('--reservation', 'hold the block without building a VPC').conflicts(['layout', 'ipv6', 'block']),
      )
      .addOption(new Option('--family <family>', "a reservation's address family").choices(['ipv4', 'ipv6']))
      .addOption(BASE)
      .addOption(DRY_RUN),
  examples: [
    'request payments-dev us-east-1 ledger --size 22 --tag service=ledger',
    'request payments-dev us-east-1 vpn --size 24 --reservation',
  ],
  keys: ['allocations'],

  run(context, options, account, region, name) {
    const { size, cidr, pool, family, layout, ipv6, block: blocks, tag: tags, base, dryRun } = options;
    const kind = options.reservation ? 'reservation' : 'vpc';
    const wanted: flows.NewRequest = {
      account,
      region,
      name,
      kind,
      size,
      cidr,
      pool,
      family,
      layout,
      ipv6,
      blocks,
      tags,
    };
    const edits = (files: Files): Edit[] => flows.requestEdits(files, wanted);
    const id = `${account}/${region}/${name}`;
    const allocated = flows.allocateAndPin(context, { base, dryRun, adviseOn: id, edits });
    return requestReport(allocated, id, dryRun);
  },
});
