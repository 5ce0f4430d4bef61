import type { Allocation } from '@cadastre/allocator';
import { cidr } from '@cadastre/cidr';
import { refuseOnErrors } from '@cadastre/ground';
import { rangesOf } from '@cadastre/planner';
import { NETWORK_STAGE, type Block, type Pool, type Registry } from '@cadastre/registry';
import { withAws, type Connection } from './connection';
import { compareLive } from './live-plan';

/** What some stages ask Amazon to choose, and the registry has not pinned yet. */
export function leftToAmazon(registry: Registry, stages: readonly string[]): { pools: Pool[]; blocks: Block[] } {
  const pools = [...registry.pools.values()].filter(
    ({ source, parent, cidrs }) => source === 'amazon' && !parent && cidrs.length === 0,
  );
  const blocks = registry.entries.flatMap((entry) => entry.blocks.filter((block) => block.amazon && !block.cidr));
  return {
    pools: pools.filter(({ environment = NETWORK_STAGE }) => stages.includes(environment)),
    blocks: blocks.filter(({ account }) => stages.includes(account.environment)),
  };
}

/** Those of them that it has chosen. */
export async function chosenByAmazon(
  connection: Connection,
  registry: Registry,
  stages: readonly string[],
): Promise<Allocation[]> {
  const { pools, blocks } = leftToAmazon(registry, stages);
  if (pools.length + blocks.length === 0) return [];
  const accounts = new Set(blocks.map(({ account }) => account));
  const plan = await withAws(connection, registry, 'plan', (aws) =>
    compareLive(aws, registry, { stages, accounts: (account) => accounts.has(account) }),
  );
  refuseOnErrors([...plan.findings, ...plan.blocked.values()]);

  const waiting = new Map(
    [...pools, ...blocks].map((subject: Pool | Block) => [`${subject.kind} ${subject.id}`, subject]),
  );
  const chosen: Allocation[] = [];
  for (const [desired, existing] of plan.matches) {
    const subject = waiting.get(`${desired.kind} ${desired.id}`);
    const [range] = rangesOf(existing);
    if (subject && range) chosen.push({ subject, pool: 'Amazon', cidr: cidr(range) });
  }
  return chosen;
}
