import { managementAccountOf, readLive, type Aws } from '@cadastre/aws';
import { errorAt, plural, ServiceError } from '@cadastre/ground';
import { accountResources } from '@cadastre/planner';
import { accountsRoleName, homeRegionOf, type Registry } from '@cadastre/registry';
import { checked, type Check } from '../check';

async function tryRole(aws: Aws, registry: Registry, account: string, kind: 'plan' | 'apply'): Promise<string> {
  await aws.enter({ account, region: homeRegionOf(registry), role: 'accounts' });
  // Organizations has no dry runs.
  if (kind === 'apply') return 'assumed';
  const asked = accountResources(registry);
  const { resources } = await readLive(aws, {
    registry: registry.network.name,
    desired: [],
    targets: [],
    organization: { asked },
  });
  return `${plural(resources.length, 'account')} listed`;
}

/** The role in the management account. Nothing for a registry that asks for no accounts. */
export async function checkManagement(aws: Aws, registry: Registry, kind: 'plan' | 'apply'): Promise<Check[]> {
  const account = managementAccountOf(registry);
  if (!account) return [];
  const name = `management ${kind} role`;
  try {
    return [checked(name, [], await tryRole(aws, registry, account, kind))];
  } catch (error) {
    if (!(error instanceof ServiceError)) throw error;
    const answer = error.cause instanceof Error ? error.cause.message : error.message;
    const message = `${accountsRoleName(registry, kind)} does not work in the management account ${account} (${answer}); deploy management.json and runner.json from "cadastre export cloudformation"`;
    return [checked(name, [errorAt('role', registry.network, message, 'organization')])];
  }
}
