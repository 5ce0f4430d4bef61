import type { Allocation } from '@cadastre/allocator';
import { cidr } from '@cadastre/cidr';
import { refuseOnErrors } from '@cadastre/ground';
import { stageOrder, type Block, type Pool, type Registry } from '@cadastre/registry';
import { withAws, type Connection } from './connection';
import { compareLive } from './live-plan';

/** The blocks that Amazon has chosen and the registry has not pinned yet. */
export async function chosenByAmazon(connection: Connection, registry: Registry): Promise<Allocation[]> {
  const pools = [...registry.pools.values()].filter(
    ({ source, parent, cidrs }) => source === 'amazon' && !parent && cidrs.length === 0,
  );
  const blocks = registry.entries.flatMap((entry) => entry.blocks.filter((block) => block.amazon && !block.cidr));
  if (pools.length + blocks.length === 0) return [];
  const accounts = new Set(blocks.map(({ account }) => account));
  const plan = await withAws(connection, registry, 'plan', (aws) =>
    compareLive(aws, registry, { stages: stageOrder(registry), accounts: (account) => accounts.has(account) }),
  );
  refuseOnErrors([...plan.findings, ...plan.blocked.values()]);

  const waiting = new Map(
    [...pools, ...blocks].map((subject: Pool | Block) => [`${subject.kind} ${subject.id}`, subject]),
  );
  return [...plan.matches].flatMap(([desired, existing]) => {
    const subject = waiting.get(`${desired.kind} ${desired.id}`);
    const text =
      existing.kind === 'pool'
        ? existing.props.cidrs?.[0]
        : existing.kind === 'block'
          ? existing.props.cidr
          : undefined;
    return subject && text ? [{ subject, pool: 'Amazon', cidr: cidr(text) }] : [];
  });
}
