import { warningAt, type Finding } from '@cadastre/ground';
import { accountsLinkedBy, type Kind } from '@cadastre/planner';
import { audienceOf, homeRegionOf, partitionOf, withoutAwaited, type Registry } from '@cadastre/registry';

/** Each but `branch` overrides the key under `github` in network.yaml. */
export interface IamOptions {
  repository?: string;
  runnerAccount?: string;
  host?: string;
  /** The branch that is rolled out. */
  branch: string;
  /** The kinds of wiring and of services that the registry uses, or has yet to remove. */
  wiring?: readonly Kind[];
  /** By stage, the ids of other stages' accounts in which it has links, or has yet to remove them. */
  links?: Links;
}

export type Links = ReadonlyMap<string, readonly string[]>;

/** All that the roles depend on, besides the accounts. */
export interface Setting {
  registry: Registry;
  partition: string;
  /** The account that holds the roles which GitHub assumes. */
  runner: string;
  /** Nothing names it, so it is the first account, and would change with a new one. */
  isRunnerGuessed: boolean;
  /** As the OIDC token's subject names it: `ORG/REPO`, or `ORG@ID/REPO@ID`. */
  repository?: string;
  issuer: string;
  audience: string;
  branch: string;
  wiring?: readonly Kind[];
  links: Links;
}

const UNKNOWN_RUNNER = 'RUNNER_ACCOUNT_ID';

function issuerOn(host = 'github.com'): string {
  if (host === 'github.com') return 'token.actions.githubusercontent.com';
  return host.endsWith('.ghe.com') ? `token.actions.${host}` : `${host}/_services/token`;
}

export function settingFor(whole: Registry, options: IamOptions): Setting {
  const registry = withoutAwaited(whole);
  const { network, accounts } = registry;
  const [first] = accounts.values();
  const named =
    options.runnerAccount ?? network.github.runnerAccount ?? accounts.get(network.ipam?.account ?? '')?.awsId;
  return {
    registry,
    partition: partitionOf(homeRegionOf(registry)),
    runner: named ?? first?.awsId ?? UNKNOWN_RUNNER,
    isRunnerGuessed: !named,
    repository: options.repository ?? network.github.repository,
    issuer: network.github.issuer ?? issuerOn((options.host ?? network.github.host)?.toLowerCase()),
    audience: audienceOf(registry),
    branch: options.branch,
    wiring: options.wiring,
    links: options.links ?? accountsLinkedBy(registry),
  };
}

export function hasRunner({ runner }: Setting): boolean {
  return runner !== UNKNOWN_RUNNER;
}

/** IAM has condition keys for the other claims of GitHub's own issuers, but not for those of an Enterprise Server. */
export function hasClaims({ issuer }: Setting): boolean {
  return issuer.startsWith('token.actions.');
}

export function roleArn({ partition }: Setting, account: string, role: string): string {
  return `arn:${partition}:iam::${account}:role/${role}`;
}

/** Where the roles are looser than they could be. */
export function settingFindings(setting: Setting): Finding[] {
  const { registry, repository, branch } = setting;
  const warn = (message: string): Finding[] => [warningAt('trust', registry.network, message, 'github')];
  if (!hasClaims(setting))
    return warn(
      `IAM cannot see the branch in this issuer's tokens, so only the Environments bind an apply to ${branch}; limit each to that branch`,
    );
  if (!repository || repository.includes('@')) return [];
  return warn(
    `the roles trust whichever repository is named ${repository}; to bind them to this one, set github.repository to the subject that "cadastre doctor" shows, if that has ids`,
  );
}
