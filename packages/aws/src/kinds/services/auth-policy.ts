import { isRecord, sameData } from '@cadastre/ground';
import { BY_HAND } from '@cadastre/planner';
import { ANYONE } from '@cadastre/registry';

const INVOKE = { Action: ['vpc-lattice-svcs:Invoke'], Resource: ['*'] };

function statementsFor(allow: readonly string[], partition: string): object[] {
  const allowing = (Principal: unknown, Condition?: object): object => ({
    Effect: 'Allow',
    Principal,
    ...INVOKE,
    Condition,
  });
  if (allow.includes(ANYONE)) return [allowing('*')];
  const accounts = allow.filter((id) => !id.startsWith('o-')).map((id) => `arn:${partition}:iam::${id}:root`);
  const organizations = allow.filter((id) => id.startsWith('o-') && !id.includes('/'));
  // A path has the root and the units above between the two, and those below after them.
  const paths = allow.filter((id) => id.includes('/')).map((id) => `${id.replace('/', '/*/')}/*`);
  const statements = [
    ...(accounts.length > 0 ? [allowing({ AWS: accounts })] : []),
    ...(organizations.length > 0 ? [allowing('*', { StringEquals: { 'aws:PrincipalOrgID': organizations } })] : []),
    ...(paths.length > 0 ? [allowing('*', { 'ForAnyValue:StringLike': { 'aws:PrincipalOrgPaths': paths } })] : []),
  ];
  // A policy has to have one, and all whom it names may be waiting for their ids.
  return statements.length > 0 ? statements : [{ Effect: 'Deny', Principal: '*', ...INVOKE }];
}

/** `allow` is as in a plan. */
export function authPolicyFor(allow: readonly string[], partition: string): string {
  return JSON.stringify({ Version: '2012-10-17', Statement: statementsFor(allow, partition) });
}

/** To IAM, a value and a list of that value are the same, and a list has no order. */
function canonical(value: unknown): unknown {
  if (isRecord(value)) return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, canonical(inner)]));
  if (!Array.isArray(value)) return value;
  if (value.length === 1) return canonical(value[0]);
  return value.every((item) => typeof item === 'string') ? value.toSorted() : value.map(canonical);
}

function parsed(text: string): unknown {
  try {
    return canonical(JSON.parse(text));
  } catch {
    return undefined;
  }
}

/** The reverse of `authPolicyFor`. A policy that does anything else is `BY_HAND`; without one, nobody is allowed. */
export function allowedIn(policy: string | undefined, partition: string): string[] {
  if (!policy) return [];
  const ids = [...policy.matchAll(/::(\d{12}):root"|"(o-\w+)(?:\/\*(\/ou-[\w-]+)\/\*)?"/g)];
  const named = ids.map(([, account, organization, unit = '']) => account ?? `${organization}${unit}`);
  const candidates = [[...new Set(named)].sort(), [ANYONE]];
  return candidates.find((allow) => sameData(parsed(authPolicyFor(allow, partition)), parsed(policy))) ?? [BY_HAND];
}
