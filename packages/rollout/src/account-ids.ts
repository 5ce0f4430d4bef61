// The ids that AWS has given to the accounts that the registry created.
import { readLive } from '@cadastre/aws';
import { asWarnings, warningAt, type Finding } from '@cadastre/ground';
import { accountResources, diff } from '@cadastre/planner';
import { NETWORK_STAGE, type Account, type Registry } from '@cadastre/registry';
import { withAws, type Connection } from './connection';
import { inadequateResources } from './obstacles';

export interface AccountPin {
  account: Account;
  awsId: string;
}

/** The ids of the accounts that the registry has created and not pinned, and why the others have none. */
export async function idsToPin(
  connection: Connection,
  registry: Registry,
): Promise<{ pins: AccountPin[]; findings: Finding[] }> {
  const awaited = new Map(registry.awaited?.map((account) => [account.id, account]));
  const asked = accountResources(registry).filter(({ id }) => awaited.has(id));
  const { resources } = await withAws(connection, registry, 'plan', (aws) =>
    readLive(aws, { registry: registry.network.name, desired: asked, targets: [], organization: { asked } }),
  );
  const difference = diff(resources, asked);
  const obstacles = new Map([...difference.blocked, ...inadequateResources(difference)]);
  const pins: AccountPin[] = [];
  const findings = asWarnings([...obstacles.values()]);
  for (const desired of asked.filter((one) => !obstacles.has(one))) {
    const account = awaited.get(desired.id) as Account;
    const { props } = difference.matches.get(desired) ?? {};
    const awsId = props && 'account_id' in props ? props.account_id : undefined;
    const why = props
      ? 'AWS is still creating it; try again shortly'
      : `it is not created yet; apply ${NETWORK_STAGE} first`;
    if (awsId) pins.push({ account, awsId });
    else findings.push(warningAt('waiting', account, `${account.id} has no id to pin: ${why}`, 'email'));
  }
  return { pins, findings };
}
