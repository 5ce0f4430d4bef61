import { Aws, REAL_TIMING, type AwsOptions, type Target, type Timing } from '@cadastre/aws';
import { inStep } from '@cadastre/ground/progress';
import { accountsById, accountsRoleName, type Registry } from '@cadastre/registry';

/** How to reach AWS, or what stands in for it. */
export interface Connection extends Pick<AwsOptions, 'endpoint' | 'credentials' | 'profile'> {
  timing: Timing;
  concurrency: number;
  /** The embedded sandbox: its runs are recorded under .cadastre/, never on the state branch. */
  sandbox?: boolean;
  /** The ids of the new accounts that a rollout has reached. Left out, or where it cannot tell, none is waited for. */
  reached?(): readonly string[] | undefined;
}

export const DEFAULT_CONCURRENCY: number = 32;
export const SANDBOX_TIMING: Timing = { pauseMs: 1, settleMs: 20, timeoutMs: 30_000 };

/** An emulator on loopback does not lag as AWS does, so nobody should wait a minute for it. */
export function timingFor(env: NodeJS.ProcessEnv): Timing {
  const local = /^https?:\/\/(127\.\d+\.\d+\.\d+|localhost|\[::1\])(:\d+)?(\/|$)/.test(env.AWS_ENDPOINT_URL ?? '');
  return local ? { pauseMs: 25, settleMs: 3000, timeoutMs: 120_000, secondMs: 1000 } : REAL_TIMING;
}

async function using<T>(aws: Aws, use: (aws: Aws) => Promise<T>): Promise<T> {
  try {
    return await inStep({ label: 'calling AWS' }, () => use(aws));
  } finally {
    aws.close();
  }
}

/** Runs `use` with clients that assume no role. */
export function withOwnCredentials<T>(connection: Connection, use: (aws: Aws) => Promise<T>): Promise<T> {
  return using(new Aws(connection), use);
}

/** Runs `use` with clients that assume the plan or the apply role in each account. */
export function withAws<T>(
  connection: Connection,
  registry: Registry,
  role: 'plan' | 'apply',
  use: (aws: Aws) => Promise<T>,
): Promise<T> {
  const accounts = accountsById(registry);
  const roleOf = (id: string, wanted: Target['role'] | 'apply' = role): string =>
    wanted === 'accounts'
      ? accountsRoleName(registry, role)
      : (accounts.get(id)?.roles[wanted] ?? registry.network.roles[wanted]);
  const isNew = (id: string): boolean =>
    accounts.get(id)?.email !== undefined && connection.reached?.()?.includes(id) === false;
  return using(new Aws({ ...connection, roleOf, isNew }), use);
}
