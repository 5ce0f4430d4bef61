import { join } from 'node:path';
import { AWS_RULE, standardChain } from '@cadastre/aws';
import { localFolder } from '@cadastre/git';
import { isDefined, isError, messageOf, ownValue, plainText, ServiceError, type Finding } from '@cadastre/ground';
import type { Kind } from '@cadastre/planner';
import { accountQuotaOf, DEFAULT_QUOTAS, hubOf, type Quota, type Registry, type WiringKeys } from '@cadastre/registry';
import { DEFAULT_CONCURRENCY, recordedAsReached, SANDBOX_TIMING, timingFor, type Connection } from '@cadastre/rollout';
import { startSandbox, type Elsewhere, type EmulatedKind, type Sandbox, type SandboxOptions } from '@cadastre/sandbox';
import { EXIT, type Context, type Report } from './context';

export interface AwsFlags {
  sandbox?: boolean;
  concurrency?: number;
  settle?: number;
  profile?: string;
}

type Emulated<K extends EmulatedKind> = K;

/** The sandbox imports no other package, so it is here that a kind which it lacks is a type error. */
export type EveryKind = Emulated<Kind>;

export const SANDBOX_LABEL: string = 'SANDBOX: this is an emulator on this machine, not AWS.';

/** Some of the ids that VPCs name and other tools make. */
function namedIn({ entries }: Registry, pick: (keys: WiringKeys) => (string | undefined)[]): Elsewhere[] {
  return entries.flatMap(({ account, region, wiring }) =>
    (wiring ? pick(wiring) : []).filter(isDefined).map((id) => ({ account: account.awsId, region, id })),
  );
}

/** The gateways and the attachments that the hub is given. */
function givenToHub(registry: Registry): Elsewhere[] {
  const hub = hubOf(registry);
  if (!hub) return [];
  const account = hub.account.awsId;
  const gateways = [...hub.transit.regions.values()].flatMap(({ awsId: id, region }) =>
    id ? [{ id, account, region, isHub: true }] : [],
  );
  return [
    ...gateways,
    ...hub.outside.flatMap(({ attachments }) => [...attachments].map(([region, id]) => ({ id, account, region }))),
  ];
}

/** The facts about the organisation that AWS would know by itself. */
export function sandboxSettings(registry: Registry | undefined): SandboxOptions {
  if (!registry) return {};
  const accounts = [...registry.accounts.values()].filter(({ isAwaited }) => !isAwaited);
  const { organization, quotas } = registry.network;
  const highest = (quota: Quota): number =>
    accounts.reduce(
      (most, account) => Math.max(most, account.quotas[quota] ?? 0),
      quotas[quota] ?? DEFAULT_QUOTAS[quota],
    );
  const subnets = registry.entries.flatMap((entry) => entry.subnets);
  const shared = [...registry.pools.values(), ...subnets, ...registry.serviceNetworks];
  const principals = shared.flatMap(({ shareWith = [] }) => shareWith);
  // An account that something is shared with by its id is taken to be in the organisation.
  const named = principals.filter((name) => /^\d{12}$/.test(name)).map((id) => [id, []]);
  const members = accounts.map(({ awsId, units }) => [
    awsId,
    units.map((unit) => ownValue(organization?.units ?? {}, unit) ?? unit),
  ]);
  return {
    organization: {
      id: organization?.id,
      managementAccount: organization?.managementAccount,
      members: Object.fromEntries([...named, ...members]),
      // An address is left out: with it, a mistyped pin would pass for the account that was created.
      details: Object.fromEntries(accounts.map(({ awsId, id: name }) => [awsId, { name }])),
    },
    quotas: {
      ...Object.fromEntries(Object.keys(DEFAULT_QUOTAS).map((quota) => [quota, highest(quota as Quota)])),
      accounts: accountQuotaOf(registry),
    },
    elsewhere: [...namedIn(registry, ({ routes = {} }) => Object.values(routes)), ...givenToHub(registry)],
  };
}

export function sandboxFile(context: Context): string {
  return join(localFolder(context.root), 'sandbox.json');
}

export function openSandbox(options: SandboxOptions): Promise<Sandbox> {
  return startSandbox(options).catch((error: unknown) =>
    Promise.reject(new ServiceError(`the sandbox could not start: ${messageOf(error)}`)),
  );
}

async function askForCode(context: Context, device: string): Promise<string | undefined> {
  if (!context.interactive) return undefined;
  return context.ask(`MFA code for ${plainText(device)}: `, new AbortController().signal);
}

/** Runs a command against AWS or the embedded sandbox, and labels the sandbox's output. */
export async function connected(
  context: Context,
  flags: AwsFlags,
  registry: Registry | undefined,
  use: (connection: Connection) => Promise<Report>,
): Promise<Report> {
  const { concurrency = DEFAULT_CONCURRENCY, profile } = flags;
  const reached = recordedAsReached(context, flags.sandbox);
  if (!flags.sandbox) {
    const timing = { ...timingFor(context.env), ...(flags.settle !== undefined && { settleMs: flags.settle * 1000 }) };
    const credentials = standardChain(profile, (device) => askForCode(context, device));
    return use({ timing, profile, credentials, ...context.aws, concurrency, reached });
  }
  // No other client can reach the embedded one, so it is given all that the registry takes as made.
  const elsewhere = registry && [
    ...namedIn(registry, (keys) => [keys.dhcpOptions, keys.vpnGateway, ...Object.values(keys.routes ?? {})]),
    ...givenToHub(registry),
  ];
  const sandbox = await openSandbox({ ...sandboxSettings(registry), elsewhere, file: sandboxFile(context) });
  try {
    const credentials = { accessKeyId: 'sandbox', secretAccessKey: 'sandbox' };
    const report = await use({
      endpoint: sandbox.url,
      credentials,
      timing: SANDBOX_TIMING,
      concurrency,
      sandbox: true,
      reached,
    });
    return { ...report, json: { sandbox: true, ...report.json }, lines: [...(report.lines ?? []), SANDBOX_LABEL] };
  } finally {
    await sandbox.close();
  }
}

/** 4 if AWS failed. Otherwise the usual code stands. */
export function exitOnFailure(findings: readonly Finding[]): number | undefined {
  return findings.some((finding) => isError(finding) && finding.rule === AWS_RULE) ? EXIT.failed : undefined;
}
