import { applyRecords, Repository } from '@cadastre/git';
import type { Loaded, Registry } from '@cadastre/registry';
import type { Host } from '@cadastre/workspace';
import { withAws, type Connection } from './connection';
import { checkedAgainstEstate } from './estate';
import { planLive, type LivePlan } from './live-plan';
import type { Selection } from './selection';

/** What `plan --live` shows. */
export function previewLive(connection: Connection, registry: Registry, selection: Selection): Promise<LivePlan> {
  return withAws(connection, registry, 'plan', async (aws) =>
    checkedAgainstEstate(aws, registry, await planLive(aws, registry, selection)),
  );
}

export interface Preview {
  loaded: Loaded;
  plan: LivePlan;
  /** Of the records of rollouts, before AWS was read. */
  stateVersion: string | undefined;
}

/** One stage's plan, in a form that `apply` can go on from. */
export async function previewStage(
  host: Host,
  connection: Connection,
  loaded: Loaded,
  stage: string,
): Promise<Preview> {
  const stateVersion = applyRecords(host.root, Repository.find(host.root, host.env), connection.sandbox).version();
  return { loaded, stateVersion, plan: await previewLive(connection, loaded.registry, { stages: [stage] }) };
}
