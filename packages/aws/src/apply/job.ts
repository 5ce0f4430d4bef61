import { sameData, ServiceError } from '@cadastre/ground';
import { IPAM_KEY, tagsOf, type ChangeOf, type Kind, type Resource } from '@cadastre/planner';
import type { Tags } from '@cadastre/registry';
import type { Aws, Target } from '../client';
import { AwsFailure, failedWith, IN_USE, NOT_FOUND } from '../errors';
import { CreateTagsCommand, DeleteTagsCommand, type EC2Client } from '../sdk';
import { MANAGED_TAG, markedTags, tagList } from '../tags';

/** A change to something that is there. */
export type ChangeTo<K extends Kind> = ChangeOf<K> & Required<Pick<ChangeOf<K>, 'existing'>>;

export interface Handler<K extends Kind> {
  /** Returns the new resource's id. */
  create(job: Job, change: ChangeOf<K>): Promise<string>;
  update(job: Job, change: ChangeTo<K>, awsId: string): Promise<void>;
  delete(job: Job, change: ChangeTo<K>, awsId: string): Promise<void>;
}

export interface JobOptions {
  aws: Aws;
  registry: string;
  /** Every desired resource, of all stages. */
  desired: readonly Resource[];
  /** Ids in AWS by key. Creations add to it. */
  ids: Map<string, string>;
  /** Once aborted, calls in flight finish and no other starts. */
  signal: AbortSignal;
  /** The proof of control for a range that is brought to AWS. */
  authorizationFor(cidr: string): { message: string; signature: string } | undefined;
}

export class Interrupted extends Error {}

/** Reads that lag get this many looks, however short the time to settle is set. */
const LEAST_LOOKS = 6;
/** A new account or share takes several times as long to take effect as a read takes to catch up. */
const PROPAGATION = 5;
/** AWS refuses these for a while after what they name was created or shared. */
export const LAGGING: RegExp = /NotFound:|UnknownResourceException:|not monitored by IPAM/;

/** What the handlers of one run share. */
export class Job {
  readonly aws: Aws;
  /** A write went unanswered, so the next run must let reads settle before it trusts them. */
  uncertain = false;
  /** The accounts and regions in which this run has deleted a VPC. */
  readonly vacated: Set<string> = new Set();
  private readonly byKey: ReadonlyMap<string, Resource>;
  private readonly parents: ReadonlySet<string | undefined>;

  constructor(readonly options: JobOptions) {
    this.aws = options.aws;
    this.parents = new Set(options.desired.map(({ parent }) => parent));
    this.byKey = new Map(options.desired.map((resource) => [resource.key, resource]));
  }

  get home(): Target {
    return this.byKey.get(IPAM_KEY) ?? { account: '', region: '' };
  }

  resource(key: string | undefined): Resource | undefined {
    return this.byKey.get(key ?? '');
  }

  hasParts({ key }: Resource): boolean {
    return this.parents.has(key);
  }

  idOf(key: string | undefined): string {
    const id = this.options.ids.get(key ?? '');
    if (id) return id;
    const needed = this.resource(key);
    throw new ServiceError(
      `it needs ${needed ? `${needed.kind} ${needed.id}` : key}, which is not in AWS; apply ${needed?.environment ?? 'network'} first`,
    );
  }

  /** Where allocation calls for a pool go. */
  localeOf(poolKey: string | undefined): Target {
    const pool = this.resource(poolKey);
    return { account: this.home.account, region: (pool?.kind === 'pool' && pool.props.locale) || this.home.region };
  }

  tagsFor(desired: Resource, key?: string): Tags {
    const own = Object.entries(tagsOf(desired)).filter(([name]) => !desired.kept?.includes(name));
    return markedTags(this.options.registry, desired.id, Object.fromEntries(own), key);
  }

  /** Looks until `look` gives a value or the time is up. */
  async look<T>(limitMs: number, look: () => Promise<T | undefined | false>): Promise<T | undefined> {
    const start = Date.now();
    const deadline = start + limitMs;
    for (let attempt = 0; ; attempt++) {
      // A read by an id that is only seconds old may not know it yet.
      const early = attempt < LEAST_LOOKS || Date.now() - start < this.aws.timing.settleMs;
      const found = await look().catch((error: unknown) =>
        early && failedWith(error, NOT_FOUND) ? undefined : Promise.reject(error),
      );
      if (found !== undefined && found !== false) return found;
      if (attempt >= LEAST_LOOKS && Date.now() >= deadline) return undefined;
      await this.aws.pause(attempt, this.options.signal);
      if (this.options.signal.aborted) throw new Interrupted();
    }
  }

  /** Waits for an asynchronous state. */
  async until<T>(what: string, look: () => Promise<T | undefined | false>): Promise<T> {
    const found = await this.look(this.aws.timing.timeoutMs, look);
    if (found === undefined) throw new ServiceError(`gave up waiting for ${what}; run apply again`);
    return found;
  }

  /** Sends a write. A refusal that only means that AWS has not caught up yet is tried again, for `patience` times the time to settle. */
  async write<T>(send: () => Promise<T>, lagging: RegExp = LAGGING, patience = PROPAGATION): Promise<T> {
    let refusal: unknown;
    const sent = await this.look(this.aws.timing.settleMs * patience, async () => {
      if (this.options.signal.aborted) throw new Interrupted();
      try {
        return { result: await send() };
      } catch (error) {
        if (error instanceof AwsFailure && error.uncertain) this.uncertain = true;
        refusal = error;
        return failedWith(error, lagging) ? undefined : null;
      }
    });
    if (!sent) throw refusal;
    return sent.result;
  }

  ec2<T>(target: Target, send: (client: EC2Client) => Promise<T>): Promise<T> {
    return this.write(() => this.aws.ec2(target, send));
  }

  /** A deletion. It has done its job if the resource is gone, or if an unanswered attempt has already begun to remove it. */
  async remove(send: () => Promise<unknown>, begun?: RegExp): Promise<void> {
    await this.write(send, IN_USE, 1).catch((error: unknown) => {
      if (!failedWith(error, NOT_FOUND) && !(begun && failedWith(error, begun))) throw error;
    });
  }

  /** A creation without a client token. It is never sent twice: if no answer comes, `find` looks for its result. */
  async createOnce(
    target: Target,
    send: (client: EC2Client) => Promise<string | undefined>,
    find: () => Promise<string | undefined>,
    lagging = LAGGING,
  ): Promise<string> {
    try {
      return (await this.write(() => this.aws.ec2(target, send, 'never'), lagging)) ?? '';
    } catch (error) {
      const found =
        error instanceof AwsFailure && error.uncertain ? await this.look(this.aws.timing.settleMs, find) : undefined;
      if (found === undefined) throw error;
      return found;
    }
  }

  /** Drops the registry's old tags first: the mark that lists them is replaced along with the new ones. */
  async retag(target: Target, awsId: string, existing: Resource, desired: Resource, key?: string): Promise<void> {
    const ours = existing.foreign === undefined;
    if (ours && existing.id === desired.id && sameData(tagsOf(existing), tagsOf(desired))) return;
    const tags = this.tagsFor(desired, key);
    const dropped = Object.keys(tagsOf(existing)).filter((name) => !Object.hasOwn(tagsOf(desired), name));
    // With no tag left to list, nothing would replace the old list.
    if (dropped.length > 0 && !Object.hasOwn(tags, MANAGED_TAG)) dropped.push(MANAGED_TAG);
    // DeleteTags with an empty list would erase every tag.
    if (dropped.length > 0)
      await this.ec2(target, (ec2) =>
        ec2.send(new DeleteTagsCommand({ Resources: [awsId], Tags: dropped.map((Key) => ({ Key })) })),
      );
    await this.ec2(target, (ec2) => ec2.send(new CreateTagsCommand({ Resources: [awsId], Tags: tagList(tags) })));
  }

  /** Waits for an IPAM, scope or pool to finish being created or changed. */
  async untilComplete(
    awsId: string,
    find: () => Promise<{ State?: string; StateMessage?: string } | undefined>,
  ): Promise<void> {
    await this.until(awsId, async () => {
      const { State, StateMessage } = (await find()) ?? {};
      if (State?.endsWith('-failed'))
        throw new ServiceError(`${awsId} is ${State}: ${StateMessage ?? 'AWS gives no reason'}`);
      return State?.endsWith('-complete');
    });
  }

  async untilGone(
    awsId: string,
    find: () => Promise<{ State?: string; StateMessage?: string } | undefined>,
  ): Promise<void> {
    await this.until(`the deletion of ${awsId}`, async () => {
      const found = await find();
      if (found?.State === 'delete-failed')
        throw new ServiceError(`${awsId} could not be deleted: ${found.StateMessage ?? 'AWS gives no reason'}`);
      return !found || found.State === 'delete-complete';
    });
  }
}
