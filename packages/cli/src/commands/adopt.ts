import * as flows from '@cadastre/review';
import type { Command } from '@commander-js/extra-typings';
import { DRY_RUN } from '../flags';
import { defineCommand, type Spec } from '../spec';

export const adopt: Spec = defineCommand({
  name: 'adopt',
  summary: 'Have Cadastre manage a VPC that is on record, with its subnets',
  flags: (command: Command) =>
    command
      .arguments('<id>')
      .option('--id <vpc-id>', 'the VPC in AWS, if the record lacks it')
      .option('--layout <name>', 'give it a layout, whose slots take the subnets with their CIDR and zone')
      .addOption(DRY_RUN),
  examples: ['adopt payments-prod/us-east-1/legacy', 'adopt shop/us-east-1/old --layout three-tier --dry-run'],
  completes: { '<id>': { names: ['records'] } },
  async run(context, { id: given, layout, dryRun }, entry) {
    const { id, awsId, findings } = await flows.adopt(context, entry, { awsId: given, layout, dryRun });
    const line = `${id} ${dryRun ? 'would move' : 'is moved'} to vpcs. Once that is merged, apply puts Cadastre's tags on ${awsId}.`;
    return { json: { id, aws_id: awsId }, findings, lines: [line] };
  },
});
