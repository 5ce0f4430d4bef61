import { accountsRoleName } from '@cadastre/registry';
import { managementPolicies } from '../iam/management';
import type { Setting } from '../iam/setting';
import { managementTrust } from '../iam/trust';
import { role, template, type Template } from './template';

/** A plain stack, since a StackSet always skips the management account. */
export function managementTemplate(setting: Setting, account: string): Template {
  const [trust, policies] = [managementTrust(setting), managementPolicies(setting, account)];
  const roleFor = (kind: 'plan' | 'apply'): object =>
    role(accountsRoleName(setting.registry, kind), trust[kind], policies[kind]);
  return template(
    'The roles with which Cadastre lists, creates and moves accounts. Deploy it in the management account.',
    { Resources: { Plan: roleFor('plan'), Apply: roleFor('apply') } },
  );
}
