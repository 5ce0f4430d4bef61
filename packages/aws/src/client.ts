import { ServiceError } from '@cadastre/ground';
import { isOptInRegion, partitionOf } from '@cadastre/registry';
import {
  loadLattice,
  loadOrganizations,
  type CallOf,
  type InputOf,
  type Lattice,
  type LoadedSdk,
  type Organizations,
  type OutputOf,
} from './calls';
import type { Credentials, CredentialSource } from './credentials';
import { AwsFailure, DENIED, failedWith, Interrupted, isRegionDisabled, NOT_READY, SignInFailure } from './errors';
import { AssumeRoleCommand, EC2Client, GetCallerIdentityCommand, RAMClient, STSClient } from './sdk';
import { Traffic } from './traffic';
import { openTransport, type Transport } from './transport';

export interface Timing {
  /** The first pause of a back-off. */
  pauseMs: number;
  /** How long reads may lag behind a write. */
  settleMs: number;
  /** How long an asynchronous state may take. */
  timeoutMs: number;
  /** How long EC2 takes to refill a second's worth of tokens. Left out, a throttled call only backs off. */
  secondMs?: number;
}

export const REAL_TIMING: Timing = { pauseMs: 200, settleMs: 60_000, timeoutMs: 35 * 60_000, secondMs: 1000 };

export interface AwsOptions {
  /** The name of the role to assume in an account. Without it, the caller's own credentials are used. */
  roleOf?: (account: string, role?: Target['role']) => string;
  /** Whether an account has yet to be reached for the first time. It is asked only once something has failed there. */
  isNew?: (account: string) => boolean;
  /** Left out, these come from the SDK's standard chain. */
  endpoint?: string;
  credentials?: Credentials | CredentialSource;
  profile?: string;
  /** The embedded sandbox, which no proxy could reach. */
  sandbox?: boolean;
  timing: Timing;
  /** Calls in flight at once. */
  concurrency: number;
}

export interface Target {
  account: string;
  /** Left empty, the profile's. */
  region: string;
  /** `plan` reads with the plan role, which a stage may assume in other stages' accounts too. `accounts` is for the management account. */
  role?: 'plan' | 'accounts';
}

interface SdkClient {
  destroy(): void;
}

/** Whether a call may be sent again when it is not known to have failed. */
export type Repeat = 'safe' | 'never';

const ATTEMPTS = { uncertain: 4, throttled: 12 };
const RENEW_BEFORE_MS = 10 * 60_000;

/** One session serves every region, so it must not depend on one that the account may lack. */
function signInRegion(wanted: string): string {
  return isOptInRegion(wanted) ? 'us-east-1' : wanted;
}

const identify = (sts: STSClient): Promise<{ Account?: string; Arn?: string }> =>
  sts.send(new GetCallerIdentityCommand({}));

/** Clients for every account and region, behind one limit and one retry policy. */
export class Aws {
  readonly timing: Timing;
  readonly concurrency: number;
  readonly traffic: Traffic;
  private readonly clients = new Map<string, SdkClient>();
  private readonly services: object[] = [];
  private readonly sessions: Map<string, Promise<Credentials>>;
  private readonly reading = new Map<string, Promise<unknown>>();
  private readonly requestHandler: Transport;
  private planner?: Aws;

  /** With `beside`, it shares that one's sessions and limits. */
  constructor(
    private readonly options: AwsOptions,
    beside?: Aws,
  ) {
    this.timing = options.timing;
    this.concurrency = options.concurrency;
    this.requestHandler = openTransport({ direct: options.sandbox });
    this.traffic = beside?.traffic ?? new Traffic(options.concurrency, options.timing);
    this.sessions = beside?.sessions ?? new Map();
  }

  /** The same with the plan role, which a stage may assume in other stages' accounts too. */
  get reader(): Aws {
    const { roleOf } = this.options;
    return (this.planner ??= roleOf
      ? new Aws({ ...this.options, roleOf: (account) => roleOf(account, 'plan') }, this)
      : this);
  }

  ec2<T>(target: Target, send: (client: EC2Client) => Promise<T>, repeat: Repeat = 'safe'): Promise<T> {
    return this.callIn(target, EC2Client, send, repeat);
  }

  ram<T>(target: Target, send: (client: RAMClient) => Promise<T>): Promise<T> {
    return this.callIn(target, RAMClient, send, 'safe');
  }

  organizations<Call extends CallOf<Organizations>>(
    target: Target,
    call: Call,
    input: InputOf<Organizations, Call>,
    repeat: Repeat = 'safe',
  ): Promise<OutputOf<Organizations, Call>> {
    return this.callByName(loadOrganizations, target, call, input, repeat);
  }

  lattice<Call extends CallOf<Lattice>>(
    target: Target,
    call: Call,
    input: InputOf<Lattice, Call>,
  ): Promise<OutputOf<Lattice, Call>> {
    return this.callByName(loadLattice, target, call, input, 'safe');
  }

  /** The ARN of whoever the credentials belong to, before any role is assumed. */
  async caller(region: string): Promise<string> {
    const sts = this.client(STSClient, { account: '', region: signInRegion(region) }, this.options.credentials);
    return (await this.retry('AWS', 'safe', () => sts, identify)).Arn ?? '';
  }

  /** Throws unless the account's role can be assumed, and leads there. */
  async enter(target: Target): Promise<void> {
    await this.credentialsFor(target);
  }

  /** Whether a failure only says that a new account has yet to get its roles, or AWS to finish setting it up. */
  isNotReady({ account, region }: Target, error: unknown): boolean {
    const lacksRole = error instanceof SignInFailure && failedWith(error.cause, DENIED);
    const isBeingSetUp = failedWith(error, NOT_READY) && !isRegionDisabled(error, region);
    return (lacksRole || isBeingSetUp) && this.options.isNew?.(account) === true;
  }

  /** Callers that ask at about the same time share one read, so polling grows with regions, not with VPCs. */
  together<T>(key: string, read: () => Promise<T>): Promise<T> {
    const pending = (this.reading.get(key) as Promise<T> | undefined) ?? read().finally(() => this.reading.delete(key));
    this.reading.set(key, pending);
    return pending;
  }

  pause(attempt: number, signal?: AbortSignal): Promise<void> {
    return this.traffic.wait(this.pauseBefore(attempt), signal);
  }

  /** A sign-in that has failed fails every later call to that account, until this lets it be tried again. */
  async forgetFailedSignIns(): Promise<void> {
    for (const [key, session] of this.sessions) await session.catch(() => this.sessions.delete(key));
  }

  close(): void {
    if (this.planner !== this) this.planner?.close();
    for (const client of this.clients.values()) client.destroy();
    this.requestHandler.httpAgent.destroy();
    this.requestHandler.httpsAgent.destroy();
  }

  private pauseBefore(attempt: number): number {
    const ceiling = this.timing.pauseMs * 2 ** Math.min(attempt, 6);
    return ceiling * (0.5 + Math.random() / 2);
  }

  private async callByName<T>(
    load: () => Promise<LoadedSdk>,
    target: Target,
    call: string,
    input: unknown,
    repeat: Repeat,
  ): Promise<T> {
    const sdk = await load();
    const Command = sdk[`${call}Command`] as LoadedSdk[`${string}Command`];
    return this.callIn(target, sdk.Client, (client) => client.send(new Command(input)) as Promise<T>, repeat);
  }

  private async callIn<C extends SdkClient, T>(
    target: Target,
    Client: new (config: object) => C,
    send: (client: C) => Promise<T>,
    repeat: Repeat,
  ): Promise<T> {
    // Signing in happens outside the limit, or calls that wait for it could fill every place.
    const connect = async (): Promise<C> => this.client(Client, target, await this.credentialsFor(target));
    return this.retry(target.account ? `account ${target.account} in ${target.region}` : 'AWS', repeat, connect, send);
  }

  private async credentialsFor(target: Target): Promise<AwsOptions['credentials']> {
    const { roleOf, credentials } = this.options;
    return roleOf ? this.session(target, roleOf(target.account, target.role)) : credentials;
  }

  private client<C extends SdkClient>(
    Client: new (config: object) => C,
    target: Target,
    credentials: AwsOptions['credentials'],
  ): C {
    const { account, region, role } = target;
    if (!this.services.includes(Client)) this.services.push(Client);
    const kind = this.services.indexOf(Client);
    const expiry = typeof credentials === 'object' ? credentials.expiration?.getTime() : undefined;
    const key = `${kind} ${account} ${region} ${role} ${expiry}`;
    const known = this.clients.get(key);
    if (known) return known as C;
    const { endpoint, profile } = this.options;
    const { requestHandler } = this;
    // The SDK would send CreateVpc again after a lost reply, so it gets one attempt and retries are decided here.
    const client = new Client({
      region: region || undefined,
      endpoint,
      profile,
      credentials,
      requestHandler,
      maxAttempts: 1,
    });
    (client as unknown as Pick<EC2Client, 'middlewareStack'>).middlewareStack.add(
      (next, { clientName: service = '', commandName = '' }) =>
        (request) => {
          const call = { target, service, action: commandName.replace(/Command$/, ''), input: request.input };
          return this.traffic.pass(call, () => next(request));
        },
      { step: 'initialize', priority: 'high' },
    );
    this.clients.set(key, client);
    return client;
  }

  /** Each attempt connects anew, as the session may have run out while the last one queued. */
  private async retry<C, T>(
    where: string,
    repeat: Repeat,
    connect: () => C | Promise<C>,
    send: (client: C) => Promise<T>,
  ): Promise<T> {
    const unanswered: AwsFailure[] = [];
    // The caller has to know of an earlier attempt that may have taken effect.
    const notSent = (error: unknown): never => {
      throw unanswered.at(-1) ?? error;
    };
    for (let attempt = 1; ; attempt++) {
      const client = await Promise.resolve(connect()).catch(notSent);
      try {
        return await send(client);
      } catch (error) {
        if (error instanceof Interrupted) notSent(error);
        const failure = new AwsFailure(where, error);
        if (failure.uncertain) unanswered.push(failure);
        const again = failure.throttled
          ? attempt < ATTEMPTS.throttled
          : failure.uncertain && repeat === 'safe' && unanswered.length < ATTEMPTS.uncertain;
        if (!again) throw failure;
        await this.traffic.backOff(this.pauseBefore(attempt - 1));
      }
    }
  }

  private async session(target: Target, role: string): Promise<Credentials> {
    const key = `${target.account} ${role}`;
    const pending = this.sessions.get(key) ?? this.signIn(target, role);
    this.sessions.set(key, pending);
    const credentials = await pending;
    if ((credentials.expiration?.getTime() ?? Infinity) - Date.now() > RENEW_BEFORE_MS) return credentials;
    if (this.sessions.get(key) === pending) this.sessions.set(key, this.signIn(target, role));
    return this.sessions.get(key) ?? credentials;
  }

  private async signIn(target: Target, role: string): Promise<Credentials> {
    const [account, region] = [target.account, signInRegion(target.region)];
    const RoleArn = `arn:${partitionOf(region)}:iam::${account}:role/${role}`;
    const caller = this.client(STSClient, { account: '', region }, this.options.credentials);
    const assume = new AssumeRoleCommand({ RoleArn, RoleSessionName: 'cadastre', DurationSeconds: 3600 });
    const { Credentials: given } = await this.retry(
      `assuming ${RoleArn}`,
      'safe',
      () => caller,
      (sts) => sts.send(assume),
    ).catch((error: Error) => {
      throw new SignInFailure(
        `${error.message}; check your AWS credentials and the role's trust policy, or try --sandbox`,
        { cause: error },
      );
    });
    const credentials = {
      accessKeyId: given?.AccessKeyId ?? '',
      secretAccessKey: given?.SecretAccessKey ?? '',
      sessionToken: given?.SessionToken,
      expiration: given?.Expiration,
    };
    const assumed = this.client(STSClient, { account, region, role: target.role }, credentials);
    const { Account } = await this.retry(`checking ${RoleArn}`, 'safe', () => assumed, identify).catch(
      (error: Error) => {
        throw new ServiceError(error.message);
      },
    );
    if (Account !== account)
      throw new ServiceError(
        `${RoleArn} leads to account ${Account}, not ${account}; nothing was done there, so check the endpoint and the account's id`,
      );
    return credentials;
  }
}
