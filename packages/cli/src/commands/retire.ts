import * as flows from '@cadastre/review';
import type { Command } from '@commander-js/extra-typings';
import { defineCommand, type Spec } from '../spec';

function effectOf({ isIpam, isHub, until }: flows.Retired): string {
  if (isIpam)
    return 'apply deletes the IPAM, its pools and their shares, and every VPC stays; then remove the ipam section';
  if (isHub)
    return 'apply deletes it with its attachments and tables, and every VPC stays; then remove it from network.yaml';
  return `apply deletes it; "cadastre prune" can remove its entry from ${until}`;
}

export const retire: Spec = defineCommand({
  name: 'retire',
  summary:
    'Mark an entry, block, subnet, pool, service, service network, the IPAM or the hub for deletion, and start its quarantine',
  flags: (command: Command) =>
    command
      .arguments('<id>')
      .option('--with-entries', 'for a pool: also retire the VPCs, blocks and reservations that it gave'),
  examples: [
    'retire payments-dev/us-east-1/batch',
    'retire corp/use1/dev --with-entries',
    'retire ipam',
    'retire transit/eu-west-1',
  ],
  completes: {
    '<id>': {
      names: ['pools', 'vpcs', 'reservations', 'blocks', 'subnets', 'services', 'service-networks', 'ipam-and-hub'],
    },
  },
  run(context, { withEntries }, id) {
    const { isIpam, isHub, ...result } = flows.retire(context, id, withEntries);
    const effect = effectOf({ ...result, isIpam, isHub });
    const lines = [
      ...result.also.map((other) => `Retired ${other}`),
      `${result.id} is retired as of ${result.retired}. Once that is merged, ${effect}.`,
    ];
    return { json: result, lines };
  },
});
