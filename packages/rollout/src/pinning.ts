// What is known only after apply: the ids of new accounts, and the blocks that Amazon chooses.
import { pinEdits, type Allocation } from '@cadastre/allocator';
import type { Finding } from '@cadastre/ground';
import { idEdit, NETWORK_STAGE, stageOrder, type Edit, type Registry } from '@cadastre/registry';
import { idsToPin, type AccountPin } from './account-ids';
import { chosenByAmazon, leftToAmazon } from './amazon';
import type { Connection } from './connection';

export interface Pins {
  accounts: readonly AccountPin[];
  blocks: readonly Allocation[];
}

const awaitsIds = ({ awaited = [] }: Registry, stages: readonly string[]): boolean =>
  stages.includes(NETWORK_STAGE) && awaited.some(({ closed }) => !closed);

/** Whether applying a stage may leave something to pin. */
export function mayLeavePins(registry: Registry, stage: string): boolean {
  const { pools, blocks } = leftToAmazon(registry, [stage]);
  return awaitsIds(registry, [stage]) || pools.length + blocks.length > 0;
}

/** `registry` is as a rollout has it. */
export async function findPins(
  connection: Connection,
  registry: Registry,
  stages: readonly string[] = stageOrder(registry),
): Promise<Pins & { findings: Finding[] }> {
  const blocks = await chosenByAmazon(connection, registry, stages);
  const { pins = [], findings = [] } = awaitsIds(registry, stages) ? await idsToPin(connection, registry) : {};
  return { accounts: pins, blocks, findings };
}

export function editsForPins({ accounts, blocks }: Pins): Edit[] {
  return [...accounts.map(({ account, awsId }) => idEdit(account, awsId)), ...pinEdits(blocks)];
}

export function accountPinsJson({ accounts }: Pins): { name: string; id: string }[] {
  return accounts.map(({ account, awsId }) => ({ name: account.id, id: awsId }));
}
