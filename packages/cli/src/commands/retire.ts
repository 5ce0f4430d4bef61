import * as flows from '@cadastre/review';
import type { Command } from '@commander-js/extra-typings';
import { defineCommand, type Spec } from '../spec';

export const retire: Spec = defineCommand({
  name: 'retire',
  summary: 'Mark an entry, block, subnet or pool for deletion, and start its quarantine',
  flags: (command: Command) => command.arguments('<id>'),
  examples: ['retire payments-dev/us-east-1/batch', 'retire corp/use1/dev'],

  run(context, _, id) {
    const result = flows.retire(context, id);
    return {
      json: result,
      lines: [
        `${result.id} is retired as of ${result.retired}. Once that is merged, apply deletes it; "cadastre prune" can remove its entry from ${result.until}.`,
      ],
    };
  },
});
