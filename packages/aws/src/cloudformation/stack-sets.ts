import { isDefined } from '@cadastre/ground';
import { homeRegionOf, principalOf, type Account, type Registry } from '@cadastre/registry';
import { template, type Template } from './template';

/** How a stage's StackSets reach its accounts. */
export interface Reach {
  /** The ids of the units that hold accounts of this stage and of no other. Their later accounts are reached too. */
  units: string[];
  /** The rest. */
  listed: Account[];
}

function unitsOf(registry: Registry, { units }: Account): string[] {
  const principals = units.map((name) => principalOf(registry, name));
  return principals.flatMap((principal) => (principal?.kind === 'unit' ? [principal.awsId] : []));
}

/** An apply role trusts one stage, so a unit that holds two cannot be a target. */
export function reachOf(registry: Registry, stage: string, accounts: readonly Account[]): Reach {
  const others = [...registry.accounts.values(), ...(registry.awaited ?? [])].filter(
    ({ environment, closed }) => environment !== stage && !closed,
  );
  const mixed = new Set(others.flatMap((account) => unitsOf(registry, account)));
  const targetOf = (account: Account): string | undefined => unitsOf(registry, account).find((id) => !mixed.has(id));
  return {
    units: [...new Set(accounts.map(targetOf).filter(isDefined))].sort(),
    listed: accounts.filter((account) => !targetOf(account)),
  };
}

const ROOT = {
  Type: 'String',
  AllowedPattern: '^r-[a-z0-9]{4,32}$',
  Description: "The id of the organisation's root, under which the listed accounts are looked for",
};

/** For a stage that has no account yet to tell its units. */
const UNITS = {
  Type: 'CommaDelimitedList',
  Description: 'The ids of the organisational units that will hold the accounts of this stage, and of no other',
};

/** Deployed in the management account. `roles` is the template that each account gets. */
export function stackSetsTemplate(
  registry: Registry,
  stage: string,
  { units, listed }: Reach,
  roles: Template,
): Template {
  const stackSet = (ending: string, DeploymentTargets: object, AutoDeployment: object): object => ({
    Type: 'AWS::CloudFormation::StackSet',
    Properties: {
      StackSetName: `cadastre-${stage.replace(/[._]/g, '-')}-${ending}`,
      PermissionModel: 'SERVICE_MANAGED',
      Capabilities: ['CAPABILITY_NAMED_IAM'],
      AutoDeployment,
      ManagedExecution: { Active: true },
      OperationPreferences: { MaxConcurrentPercentage: 100, FailureTolerancePercentage: 10 },
      // IAM is global, so a second region would make each role twice.
      StackInstancesGroup: [{ Regions: [homeRegionOf(registry)], DeploymentTargets }],
      TemplateBody: JSON.stringify(roles),
    },
  });
  const following = { Enabled: true, RetainStacksOnAccountRemoval: false };
  const inUnits = (ids: object): object => stackSet('units', { OrganizationalUnitIds: ids }, following);
  // A later account would ignore the filter, so this one takes none by itself.
  const filter = { AccountFilterType: 'INTERSECTION', Accounts: listed.map(({ awsId }) => awsId) };
  const byList = stackSet('accounts', { OrganizationalUnitIds: [{ Ref: 'RootId' }], ...filter }, { Enabled: false });
  const description = `Gives the accounts of the stage ${stage} Cadastre's roles. Deploy it in the management account.`;
  if (units.length === 0 && listed.length === 0)
    return template(description, { Parameters: { UnitIds: UNITS }, Resources: { Units: inUnits({ Ref: 'UnitIds' }) } });
  return template(description, {
    ...(listed.length > 0 && { Parameters: { RootId: ROOT } }),
    Resources: { ...(units.length > 0 && { Units: inUnits(units) }), ...(listed.length > 0 && { Accounts: byList }) },
  });
}
