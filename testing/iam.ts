// Enough of IAM's evaluation for the policies that are exported, from its reference of condition operators.
const like = (pattern, value) =>
  new RegExp(`^${pattern.replace(/[.+^$()|[\]\\]/g, '\\$&').replaceAll('*', '.*')}$`).test(value);
const OPERATORS = { StringEquals: (wanted, value) => wanted === value, StringLike: like, ArnLike: like };

function holds(conditions = {}, context) {
  return Object.entries(conditions).every(([operator, tests]) =>
    Object.entries(tests).every(([key, wanted]) =>
      key in context
        ? [wanted].flat().some((one) => OPERATORS[operator.replace('IfExists', '')](one, context[key]))
        : operator.endsWith('IfExists'),
    ),
  );
}

/** Whether a trust policy takes an OIDC token with these claims. */
export function takesToken({ Statement }, { iss = 'token.actions.githubusercontent.com', ...claims }) {
  const all = { aud: 'sts.amazonaws.com', ...claims };
  const context = Object.fromEntries(Object.entries(all).map(([name, value]) => [`${iss}:${name}`, value]));
  return Statement.some(
    ({ Principal, Condition }) => Principal.Federated.endsWith(`/${iss}`) && holds(Condition, context),
  );
}

/** Whether one role can assume another, which both of their policies have to allow. */
export function canAssume(caller, target) {
  const isCaller = (principal) => [caller.arn, caller.arn.replace(/:role\/.*/, ':root')].includes(principal);
  const isTrusted = target.trust.Statement.some(
    ({ Principal, Condition }) => Principal.AWS.some(isCaller) && holds(Condition, { 'aws:PrincipalArn': caller.arn }),
  );
  return (
    isTrusted && caller.permissions.Statement.some(({ Resource }) => Resource.some((arn) => like(arn, target.arn)))
  );
}

/** Every policy in an export, those in a StackSet's template included. */
export function policiesIn(node) {
  if (typeof node === 'string') return node.startsWith('{') ? policiesIn(JSON.parse(node)) : [];
  if (typeof node !== 'object' || !node) return [];
  return node.Statement ? [node] : Object.values(node).flatMap(policiesIn);
}

/** Makes a sandbox refuse each call that an export does not allow its role, whatever the conditions. */
export function enforce(aws, iam, ipamAccount) {
  aws.refuse('UnauthorizedOperation', ({ account, role, service, action }) => {
    const where = role.endsWith('-accounts')
      ? 'management_account'
      : account === ipamAccount
        ? 'ipam_account'
        : 'member';
    const { Statement } = iam[where][role.includes('plan') ? 'plan' : 'apply'];
    return !Statement.some(({ Action }) => Action.includes(`${service}:${action}`));
  });
}
