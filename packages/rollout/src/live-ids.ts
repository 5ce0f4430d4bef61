import { AWS_RULE } from '@cadastre/aws';
import { ServiceError, type Finding } from '@cadastre/ground';
import { isWiring, kindOf } from '@cadastre/planner';
import { stageOrder, withoutAwaited, type Entry, type Registry } from '@cadastre/registry';
import { withAws, type Connection } from './connection';
import { compareLive } from './live-plan';
import { brokenResources } from './obstacles';

/** The ids of what is built, by kind and id; the elastic addresses, by `ip` and id; and the names of services, by `domain` and id. */
export async function liveIds(
  connection: Connection,
  registry: Registry,
): Promise<{ ids: Map<string, string>; findings: Finding[] }> {
  const plan = await withAws(connection, registry, 'plan', (aws) =>
    compareLive(aws, withoutAwaited(registry), { stages: stageOrder(registry) }),
  );
  const ids = new Map<string, string>();
  const updated = new Set(plan.changes.map(({ desired }) => desired.key));
  for (const [desired, existing] of plan.matches) {
    const { untagged, publicAddress, domainName } = kindOf(desired);
    // Having no name, such a part is what the registry says only if it needs no change.
    const isAnother = untagged && isWiring(desired) && updated.has(desired.key);
    if (!existing.awsId || plan.blocked.has(desired) || isAnother) continue;
    ids.set(`${desired.kind} ${desired.id}`, existing.awsId);
    const address = publicAddress?.(existing);
    if (address) ids.set(`ip ${desired.id}`, address);
    const domain = domainName?.(existing);
    if (domain) ids.set(`domain ${desired.id}`, domain);
  }
  const findings = [...plan.findings, ...brokenResources(plan).map(([, finding]) => finding)];
  return { ids, findings: findings.filter(({ rule }) => rule === AWS_RULE) };
}

/** The ids of one VPC and its parts. Only its own account is read, so the IPAM's roles are not needed. */
export async function idsOfVpc(connection: Connection, registry: Registry, vpc: Entry): Promise<Map<string, string>> {
  const network = { ...registry.network, ipam: undefined };
  const alone = { ...registry, network, entries: [vpc], services: [], serviceNetworks: [] };
  const { ids, findings } = await liveIds(connection, alone);
  const [failure] = findings;
  if (failure) throw new ServiceError(`${failure.message}; to do without AWS, give the VPC's id with --id`);
  return ids;
}
