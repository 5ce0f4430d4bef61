import {
  AWS_RULE,
  AwsFailure,
  everyTarget,
  readLive,
  regionsOf,
  writesIn,
  type Aws,
  type Live,
  type Target,
} from '@cadastre/aws';
import { errorAt, ServiceError } from '@cadastre/ground';
import { accountsLinkedBy, desiredResources, IPAM_KEY } from '@cadastre/planner';
import {
  activeIpam,
  homeRegionOf,
  NETWORK_STAGE,
  withoutAwaited,
  type Account,
  type Registry,
} from '@cadastre/registry';
import { withAws, type Connection } from '@cadastre/rollout';
import { checked, notChecked, type Check } from '../check';
import { checkHub } from './hub';
import { checkIpam, checkSharing, SHARING } from './ipam';
import { checkManagement } from './organization';
import { checkRegions, checkZones, wantedByPlace, type Wanted } from './places';
import { checkRoles } from './roles';
import { checkWrites } from './writes';

export interface AwsScope {
  /** Tries the apply roles of this stage alone. */
  stage?: string;
  planOnly?: boolean;
}

/** What the plan roles have seen. */
interface Seen {
  checks: Check[];
  live: Live;
  wanted: Wanted;
  /** The IPAM's place, if it could be read. */
  home?: Target;
}

export function awsNotChecked(registry: Registry, why: string): Check[] {
  const names = [
    'plan roles',
    'regions',
    'zones',
    ...(activeIpam(registry) ? ['IPAM', SHARING] : []),
    'apply roles',
    'writes',
  ];
  return names.map((name) => notChecked(name, why));
}

/** One check's trouble with AWS does not keep the others from being made. */
function orFailure(registry: Registry, name: string, check: Promise<Check>): Promise<Check> {
  return check.catch((error: unknown) => {
    if (!(error instanceof ServiceError)) throw error;
    return checked(name, [
      errorAt(AWS_RULE, registry.network, `${error.message}; if that is a denial, export the roles again`),
    ]);
  });
}

async function checkCredentials(aws: Aws, registry: Registry): Promise<Check> {
  try {
    return checked('credentials', [], await aws.caller(homeRegionOf(registry)));
  } catch (error) {
    if (!(error instanceof AwsFailure)) throw error;
    if (/from any providers/.test(error.message))
      return notChecked('credentials', 'there are none; set AWS_PROFILE, or run the Doctor workflow');
    const message = `${error.message}; check your credentials, and any endpoint or proxy that you have set`;
    return checked('credentials', [errorAt(AWS_RULE, registry.network, message)]);
  }
}

async function checkReading(aws: Aws, registry: Registry, accounts: readonly Account[]): Promise<Seen> {
  const { check: roles, entered } = await checkRoles(aws, registry, 'plan', accounts);
  const desired = desiredResources(registry, registry.entries, new Set());
  const [ipam, admin] = [activeIpam(registry), desired.find(({ key }) => key === IPAM_KEY)];
  const isOpen = ipam && admin && entered.some(({ id }) => id === ipam.account);
  const ofIpam = isOpen
    ? [
        await orFailure(registry, 'IPAM', checkIpam(aws, registry)),
        await orFailure(registry, SHARING, checkSharing(aws, registry, ipam, admin)),
      ]
    : (ipam ? ['IPAM', SHARING] : []).map((name) =>
        notChecked(name, "the plan role of the IPAM's account cannot be assumed"),
      );
  const home = isOpen && !ofIpam[0]?.findings.some(({ rule }) => rule === AWS_RULE) ? admin : undefined;

  const request = { registry: registry.network.name, desired, withWiring: true };
  const ofHub = registry.network.transit ? [await orFailure(registry, 'hub', checkHub(aws, registry, request))] : [];
  const ofManagement = await checkManagement(aws, registry, 'plan');
  const withHub = ofHub[0]?.status === 'ok';
  const live = await readLive(aws, { ...request, home, withHub, targets: everyTarget(entered, regionsOf(registry)) });
  const wanted = wantedByPlace(desired);
  const regions =
    entered.length > 0
      ? checkRegions(registry, entered, live, wanted)
      : notChecked('regions', 'no plan role can be assumed');
  const zones = await orFailure(registry, 'zones', checkZones(aws, registry, live, wanted));
  return { checks: [roles, regions, zones, ...ofIpam, ...ofHub, ...ofManagement], live, wanted, home };
}

/** Reads with the plan roles, and sends only dry runs with the apply roles. */
export async function checkAws(
  connection: Connection,
  whole: Registry,
  { stage, planOnly }: AwsScope,
): Promise<Check[]> {
  const registry = withoutAwaited(whole);
  const credentials = await withAws(connection, registry, 'plan', (aws) => checkCredentials(aws, registry));
  if (credentials.status !== 'ok') return [credentials, ...awsNotChecked(registry, 'it needs credentials')];
  const accounts = [...registry.accounts.values()].filter(({ closed }) => !closed);
  if (accounts.length === 0) return [credentials, ...awsNotChecked(registry, 'the registry has no account yet')];
  const { checks, live, wanted, home } = await withAws(connection, registry, 'plan', (aws) =>
    checkReading(aws, registry, accounts),
  );
  if (planOnly)
    return [
      credentials,
      ...checks,
      ...['apply roles', 'writes'].map((name) => notChecked(name, "left to the stages' jobs of the Doctor workflow")),
    ];

  const setting = { registry, links: accountsLinkedBy(registry) };
  const writable = accounts.filter((account) => writesIn(setting, stage ?? account.environment, account));
  return withAws(connection, registry, 'apply', async (aws) => {
    const { check: roles, entered } = await checkRoles(aws, registry, 'apply', writable);
    const ofManagement =
      (stage ?? NETWORK_STAGE) === NETWORK_STAGE ? await checkManagement(aws, registry, 'apply') : [];
    const writes = await checkWrites(aws, registry, entered, live, wanted, home);
    return [credentials, ...checks, roles, ...ofManagement, ...writes];
  });
}
