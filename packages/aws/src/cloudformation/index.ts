import { listSome, UsageError, warningAt, type Finding } from '@cadastre/ground';
import { stageOrder, type Account, type Registry, type Roles } from '@cadastre/registry';
import { managementAccountOf } from '../iam/management';
import { hasRunner, type Setting } from '../iam/setting';
import { managementTemplate } from './management';
import { rolesTemplate } from './roles';
import { runnerTemplate } from './runner';
import { reachOf, stackSetsTemplate, type Reach } from './stack-sets';
import type { Template } from './template';

export { needsBucket, templateText } from './template';

export interface Stack {
  file: string;
  template: Template;
  /** Where to deploy it. */
  where: string;
}

function notFollowed(registry: Registry, stage: string, { listed }: Reach): Finding[] {
  const [first] = listed;
  if (!first) return [];
  const names = listSome(listed.map(({ id }) => id));
  const message = `no unit holds ${names} and only accounts of ${stage}, so they are listed by id, and a later account beside them gets no roles until you export and deploy again; to have that happen by itself, give each a "unit" that is listed under "organization". If the stack is deployed already, delete it before you deploy that`;
  return first.id === registry.network.ipam?.account && listed.length === 1
    ? []
    : [warningAt('no-unit', first, message)];
}

function notListed(account: Account): Finding {
  const message = `${account.id} has no id yet, and no unit that holds only accounts of ${account.environment}, so no StackSet gives it roles; give it such a "unit", or export and deploy again once its id is pinned`;
  return warningAt('no-unit', account, message);
}

function guessedRunner({ registry, runner, isRunnerGuessed }: Setting): Finding[] {
  const message = `the roles that GitHub assumes go in account ${runner}, only because it comes first, and its administrators can reach every stage through them; name one of the network team's in github.runner_account`;
  return isRunnerGuessed ? [warningAt('trust', registry.network, message, 'github')] : [];
}

/** The roles that no StackSet gives an account: those with names of its own, and both in the management account. */
function ownRoles({ network }: Registry, { awsId, roles }: Account): Partial<Roles> {
  const isSkipped = awsId === network.organization?.managementAccount;
  const nameOf = (kind: keyof Roles): string | undefined => {
    const name = roles[kind] ?? network.roles[kind];
    return isSkipped || name !== network.roles[kind] ? name : undefined;
  };
  return { plan: nameOf('plan'), apply: nameOf('apply') };
}

function parameterFor({ units, listed }: Reach): string {
  if (listed.length > 0) return ', with the parameter RootId';
  return units.length > 0 ? '' : ', with the parameter UnitIds, or export again once the stage has an account';
}

function stacksOfStage(setting: Setting, stage: string): { stacks: Stack[]; findings: Finding[] } {
  const { registry } = setting;
  const { network } = registry;
  const accounts = [...registry.accounts.values()].filter(
    ({ environment, closed }) => environment === stage && !closed,
  );
  const members = accounts.filter(({ awsId }) => awsId !== network.organization?.managementAccount);
  const roles = rolesTemplate(setting, stage, network.roles, accounts);
  const awaited = (registry.awaited ?? []).filter(({ environment }) => environment === stage);
  const { units, listed } = reachOf(registry, stage, [...members, ...awaited]);
  const reach = { units, listed: listed.filter(({ isAwaited }) => !isAwaited) };
  const apart = accounts.flatMap((account): Stack[] => {
    const names = ownRoles(registry, account);
    if (!names.plan && !names.apply) return [];
    const template = rolesTemplate(setting, stage, names, [account]);
    return [{ file: `account-${account.id}.json`, template, where: `in account ${account.awsId}` }];
  });
  const stacks = [
    {
      file: `stackset-${stage}.json`,
      template: stackSetsTemplate(registry, stage, reach, roles),
      where: `in the management account${parameterFor(reach)}`,
    },
    { file: `roles-${stage}.json`, template: roles, where: `in each account of ${stage}, only instead of that` },
  ];
  return {
    stacks: [...stacks, ...apart],
    findings: [...notFollowed(registry, stage, reach), ...listed.filter(({ isAwaited }) => isAwaited).map(notListed)],
  };
}

/** The templates that make every role. */
export function cloudFormation(setting: Setting): { stacks: Stack[]; findings: Finding[] } {
  if (!hasRunner(setting))
    throw new UsageError(
      'the registry has no account for the roles that GitHub assumes; add one, or pass --runner-account ID',
    );
  const runner = { file: 'runner.json', template: runnerTemplate(setting), where: `in account ${setting.runner}` };
  const stages = stageOrder(setting.registry).map((stage) => stacksOfStage(setting, stage));
  const management = managementAccountOf(setting.registry);
  const inManagement = management
    ? [
        {
          file: 'management.json',
          template: managementTemplate(setting, management),
          where: 'in the management account',
        },
      ]
    : [];
  return {
    stacks: [runner, ...inManagement, ...stages.flatMap(({ stacks }) => stacks)],
    findings: [...guessedRunner(setting), ...stages.flatMap(({ findings }) => findings)],
  };
}
