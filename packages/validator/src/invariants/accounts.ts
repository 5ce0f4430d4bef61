import { errorAt, suggest, whereIs, type Finding } from '@cadastre/ground';
import { AWS_REGIONS, isKnownRegion, NETWORK_STAGE, stageOrder, type Account, type Registry } from '@cadastre/registry';

export function* checkStages(registry: Registry): Iterable<Finding> {
  const { environments } = registry;
  const reached = new Set(stageOrder(registry));
  for (const environment of environments.values()) {
    const { id, after = NETWORK_STAGE } = environment;
    if (!environments.has(after)) {
      yield errorAt(
        'stage-order',
        environment,
        `${id} comes after "${after}", which is no stage; ${suggest(after, environments.keys())}`,
        'after',
      );
    } else if (!reached.has(id)) {
      const chain = [id];
      let next: string | undefined = after;
      for (; next && !chain.includes(next); next = environments.get(next)?.after) chain.push(next);
      if (next === id)
        yield errorAt(
          'stage-order',
          environment,
          `the stages form a circle: ${[...chain, id].join(' after ')}; let one come after network`,
          'after',
        );
    }
  }
}

export function* checkAccounts({ accounts, environments, network }: Registry): Iterable<Finding> {
  const byId = new Map<string, Account>();
  const units = Object.keys(network.organization?.units ?? {});
  for (const account of accounts.values()) {
    const twin = byId.get(account.awsId);
    // Two with one address have a finding of their own.
    if (twin && !account.isAwaited)
      yield errorAt(
        'duplicate-account',
        account,
        `${account.id} and ${twin.id} (${whereIs(twin)}) are both account ${account.awsId}; keep one folder for it`,
        'id',
      );
    byId.set(account.awsId, account);
    if (!environments.has(account.environment)) {
      const message = `there is no environments/${account.environment}.yaml; ${suggest(account.environment, environments.keys())}`;
      yield errorAt('unknown-environment', account, message, 'environment');
    }
    for (const unit of network.organization ? account.units : []) {
      if (!units.includes(unit) && !unit.startsWith('ou-'))
        yield errorAt(
          'unknown-unit',
          account,
          `"${unit}" is not under organization.units; ${suggest(unit, units)}`,
          'unit',
        );
    }
  }
  const { ipam, organization } = network;
  const admin = ipam && accounts.get(ipam.account);
  if (ipam && !admin)
    yield errorAt(
      'unknown-account',
      ipam,
      `there is no accounts/${ipam.account}/account.yaml; ${suggest(ipam.account, accounts.keys())}`,
      'account',
    );
  if (ipam && admin && admin.awsId === organization?.managementAccount) {
    yield errorAt(
      'ipam-account',
      ipam,
      `${admin.id} is the management account, and AWS requires a member account for an organisation's IPAM; name one`,
      'account',
    );
  }
  if (admin?.paused) {
    const message = `${admin.id} has the IPAM, which every stage needs, so it cannot pause; remove "paused"`;
    yield errorAt('paused', admin, message, 'paused');
  }
}

/** Apply reads only the regions that an account lists, so it could not keep a VPC in another. */
export function* checkAccountRegions(registry: Registry): Iterable<Finding> {
  const { accounts, entries, network, services, serviceNetworks } = registry;
  for (const account of accounts.values()) {
    for (const [i, region] of account.regions?.entries() ?? []) {
      if (isKnownRegion(region, network.regions)) continue;
      const message = `${region} is not a known AWS region; ${suggest(region, AWS_REGIONS)}`;
      yield errorAt('account-region', account, message, 'regions', i);
    }
  }
  for (const entry of [...entries, ...services, ...serviceNetworks]) {
    const { account, region, kind } = entry;
    if (kind === 'existing' || kind === 'reservation' || !account.regions || account.regions.includes(region)) continue;
    const message = `${entry.id} is in ${region}, which ${account.id} does not list; add it to regions at ${whereIs(account)}, or use a listed region`;
    yield errorAt('account-region', entry, message);
  }
}
