import { groupBy, once, sameData, ServiceError } from '@cadastre/ground';
import { inStep } from '@cadastre/ground/progress';
import { IPAM_KEY, quotaGroupOf, tagsOf, type Resource } from '@cadastre/planner';
import type { Tags } from '@cadastre/registry';
import type { Aws, Target } from '../client';
import { AwsFailure, DENIED, failedWith, IN_USE, Interrupted, NOT_FOUND } from '../errors';
import { CreateTagsCommand, DeleteTagsCommand, type EC2Client } from '../sdk';
import { MANAGED_TAG, markedTags, MARKS, tagList } from '../tags';

export interface JobOptions {
  aws: Aws;
  registry: string;
  /** Every desired resource, of all stages. */
  desired: readonly Resource[];
  /** What the plan has read. */
  existing: readonly Resource[];
  /** Ids in AWS by key. Creations add to it. */
  ids: Map<string, string>;
  /** Once aborted, calls in flight finish and no other starts. */
  signal: AbortSignal;
  /** The proof of control for a range that is brought to AWS. */
  authorizationFor(cidr: string): { message: string; signature: string } | undefined;
}

/** Sets and removes the tags of one resource. */
export interface Tagger {
  tag(tags: Tags): Promise<unknown>;
  untag(keys: string[]): Promise<unknown>;
}

type Answer<T> = { accepted: true; result: T } | { accepted: false; refusal: unknown };

/** The refusals of a deletion that are no failure. */
interface Answers {
  /** Give it where AWS may also fail to find something else that the resource has. */
  gone?: RegExp;
  begun?: RegExp;
  lagging?: RegExp;
}

export const isUnanswered = (error: unknown): boolean => error instanceof AwsFailure && error.uncertain;

/** Reads that lag get this many looks, however short the time to settle is set. */
const LEAST_LOOKS = 6;
/** A new account or share takes several times as long to take effect as a read takes to catch up. */
const PROPAGATION = 5;
/** AWS refuses these for a while after what they name was created or shared. */
export const LAGGING: RegExp = /NotFound:|not monitored by IPAM/;

/** What the drivers of one run share. */
export class Job {
  readonly aws: Aws;
  /** A write went unanswered, so the next run must let reads settle before it trusts them. */
  uncertain = false;
  /** AWS has accepted a write, though its change may have been interrupted later. */
  hasWritten = false;
  /** RAM has gone on not knowing something for longer than it could lag, so the run waits for it no more. */
  hasOutwaitedRam = false;
  private readonly vacated = new Set<string | undefined>();
  private readonly byKey: ReadonlyMap<string, Resource>;
  private readonly liveByKey = once(() => new Map(this.options.existing.map((resource) => [resource.key, resource])));
  private readonly liveByParent = once(() => groupBy(this.options.existing, ({ parent }) => parent));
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

  /** As it was when the plan was made. */
  live(key: string | undefined): Resource | undefined {
    return this.liveByKey().get(key ?? '');
  }

  liveIn(parent: string | undefined): readonly Resource[] {
    return this.liveByParent().get(parent) ?? [];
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

  /** Notes a deletion, which has made room in a quota. */
  vacate(deleted: Resource): void {
    this.vacated.add(quotaGroupOf(deleted));
  }

  /** Whether this run has deleted something that counted against the same quota. */
  hasMadeRoomFor(desired: Resource): boolean {
    const quota = quotaGroupOf(desired);
    return quota !== undefined && this.vacated.has(quota);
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
    const found = await inStep({ label: `waiting for ${what}` }, () => this.look(this.aws.timing.timeoutMs, look));
    if (found === undefined) throw new ServiceError(`gave up waiting for ${what}; run apply again`);
    return found;
  }

  /** Sends a write. A refusal that only means that AWS has not caught up yet is tried again, for `patience` times the time to settle. */
  async write<T>(send: () => Promise<T>, lagging: RegExp = LAGGING, patience = PROPAGATION): Promise<T> {
    let lagged: unknown;
    const answer = await this.look(this.aws.timing.settleMs * patience, async () => {
      const latest = await this.sendOnce(send);
      if (latest.accepted || !failedWith(latest.refusal, lagging)) return latest;
      lagged = latest.refusal;
      return false;
    });
    if (!answer) throw lagged;
    if (!answer.accepted) throw answer.refusal;
    return answer.result;
  }

  /** For a write that a role is allowed by the tags of some resource, which IAM may not see yet if this run has set them. */
  writeOnOwned<T>(key: string | undefined, send: () => Promise<T>, lagging: RegExp = LAGGING): Promise<T> {
    const existing = this.live(key);
    const isFresh = !existing || existing.foreign === null;
    return this.write(send, isFresh ? new RegExp(`${lagging.source}|${DENIED.source}`) : lagging, 1);
  }

  private async sendOnce<T>(send: () => Promise<T>): Promise<Answer<T>> {
    if (this.options.signal.aborted) throw new Interrupted();
    try {
      const result = await send();
      this.hasWritten = true;
      return { accepted: true, result };
    } catch (refusal) {
      if (isUnanswered(refusal)) this.uncertain = true;
      return { accepted: false, refusal };
    }
  }

  ec2<T>(target: Target, send: (client: EC2Client) => Promise<T>): Promise<T> {
    return this.write(() => this.aws.ec2(target, send));
  }

  /** A deletion. It has done its job if the resource is gone, or if an unanswered attempt has already begun to remove it. */
  async remove(
    send: () => Promise<unknown>,
    { gone = NOT_FOUND, begun, lagging = IN_USE }: Answers = {},
  ): Promise<void> {
    await this.write(send, lagging, 1).catch((error: unknown) => {
      const hasBegun = begun !== undefined && failedWith(error, begun);
      if (!hasBegun && !failedWith(error, gone)) throw error;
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
      if (!isUnanswered(error)) throw error;
      const found = await this.look(this.aws.timing.settleMs, find);
      if (found === undefined) throw error;
      return found;
    }
  }

  /** Takes all of the marks off in one call, so that no resource is left with some. Every other tag stays. */
  disown(existing: Resource, awsId: string): Promise<void> {
    return this.untag(existing, awsId, [...MARKS, ...Object.keys(existing.records ?? {})]);
  }

  async tag(target: Target, awsId: string, tags: Tags): Promise<void> {
    await this.ec2(target, (ec2) => ec2.send(new CreateTagsCommand({ Resources: [awsId], Tags: tagList(tags) })));
  }

  async untag(target: Target, awsId: string, keys: readonly string[]): Promise<void> {
    // DeleteTags with an empty list would erase every tag.
    if (keys.length === 0) return;
    const command = new DeleteTagsCommand({ Resources: [awsId], Tags: keys.map((Key) => ({ Key })) });
    await this.ec2(target, (ec2) => ec2.send(command));
  }

  /** Drops the registry's old tags first: the mark that lists them is replaced along with the new ones. */
  async retagWith(tagger: Tagger, existing: Resource, desired: Resource, key?: string): Promise<void> {
    const ours = existing.foreign === undefined;
    if (ours && existing.id === desired.id && sameData(tagsOf(existing), tagsOf(desired))) return;
    const tags = this.tagsFor(desired, key);
    const dropped = Object.keys(tagsOf(existing)).filter((name) => !Object.hasOwn(tagsOf(desired), name));
    // With no tag left to list, nothing would replace the old list.
    if (dropped.length > 0 && !Object.hasOwn(tags, MANAGED_TAG)) dropped.push(MANAGED_TAG);
    if (dropped.length > 0) await tagger.untag(dropped);
    await tagger.tag(tags);
  }

  retag(target: Target, awsId: string, existing: Resource, desired: Resource, key?: string): Promise<void> {
    const tagger: Tagger = {
      tag: (tags) => this.tag(target, awsId, tags),
      untag: (keys) => this.untag(target, awsId, keys),
    };
    return this.retagWith(tagger, existing, desired, key);
  }
}
