import { subnetsOf } from '@cadastre/registry';
import * as flows from '@cadastre/review';
import { idsOfVpc } from '@cadastre/rollout';
import { openRegistry } from '@cadastre/workspace';
import type { Command } from '@commander-js/extra-typings';
import { connected } from '../connect';
import type { Report } from '../context';
import { DRY_RUN, SANDBOX } from '../flags';
import { defineCommand, type Spec } from '../spec';

export const handBack: Spec = defineCommand({
  name: 'hand-back',
  summary: 'Stop managing a VPC, and keep it on record; nothing is deleted',
  flags: (command: Command) =>
    command
      .arguments('<id>')
      .option('--id <vpc-id>', 'the VPC in AWS, instead of asking AWS for its ids')
      .addOption(DRY_RUN)
      .addOption(SANDBOX),
  examples: ['hand-back payments-dev/us-east-1/batch', 'hand-back shop/us-east-1/web --id vpc-0a1b2c3d4e5f60718'],
  completes: { '<id>': { names: ['vpcs'] } },
  run(context, options, entry) {
    const { registry } = openRegistry(context);
    const vpc = flows.vpcToHandBack(registry, entry);
    const move = async (found: flows.Found): Promise<Report> => {
      const { id, awsId, findings } = await flows.handBack(context, entry, found, options.dryRun);
      const line = `${id} ${options.dryRun ? 'would move' : 'is moved'} to existing. Once that is merged, apply takes Cadastre's tags off ${awsId} and deletes nothing.`;
      return { json: { id, aws_id: awsId }, findings, lines: [line] };
    };
    const hasAllIds = subnetsOf(registry, vpc).every(({ awsId }) => awsId);
    const known = options.id ?? (hasAllIds ? vpc.awsId : undefined);
    if (known) return move({ ids: new Map([[`vpc ${vpc.id}`, known]]), wasRead: false });
    return connected(context, options, registry, async (connection) =>
      move({ ids: await idsOfVpc(connection, registry, vpc), wasRead: true }),
    );
  },
});
