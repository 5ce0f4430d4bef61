import { isDerived, type Kind } from './kinds/index';
import type { Action, Change } from './resource';
import { tagsInDoubt } from './tags';

export interface ChangeJson {
  action: Action;
  kind: Kind;
  id: string;
  environment: string;
  account: string;
  region: string;
  before: object | null;
  after: object | null;
  /** Against a base: apply leaves out what IPAM has allocated already. */
  depends_on_ipam?: true;
  /** Against a base: the tags that change only if no one else has set them. */
  unless_set?: readonly string[];
}

export function changeJson(change: Change): ChangeJson {
  const { action, kind, id, environment, desired, existing, unseen } = change;
  const inDoubt = tagsInDoubt(change);
  const { account, region } = desired;
  return {
    action,
    kind,
    id,
    environment,
    account,
    region,
    before: existing?.props ?? null,
    after: action === 'delete' ? null : desired.props,
    ...(unseen && isDerived(change) && { depends_on_ipam: true }),
    ...(inDoubt.length > 0 && { unless_set: inDoubt }),
  };
}
