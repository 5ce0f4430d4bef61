import { parseCidr } from '@cadastre/cidr';
import { ServiceError } from '@cadastre/ground';
import * as z from 'zod/mini';

// Loose objects: what a later release adds survives a write by this one.
const hold = z.looseObject({
  holder: z.string(),
  at: z.string(),
  /** The commit that was judged. */
  head: z.optional(z.string()),
  blocks: z.array(
    z.looseObject({
      id: z.string(),
      kind: z.enum(['pool', 'block', 'subnet']),
      scope: z.string(),
      cidr: z.string().check(z.refine((text) => parseCidr(text).cidr !== undefined)),
    }),
  ),
});

const stage = z.looseObject({
  stage: z.string(),
  at: z.string(),
  commit: z.optional(z.string()),
  /** Of the registry's files, for runs that have no commit to name. */
  digest: z.string(),
  waiting: z.array(z.string()),
  /** Identities of retired entries and pools that AWS no longer has. */
  deleted: z.array(z.string()),
  /** Every `module@version` that the stage has ever applied. */
  ran: z.array(z.string()),
  /** Accounts' regions that it passed over or could not read, where a VPC that is handed back may still have its marks. */
  unchecked: z.optional(z.array(z.string())),
});

const unbuilt = z.looseObject({
  stage: z.string(),
  /** As in a plan. */
  key: z.string(),
  id: z.string(),
});

const kept = z.looseObject({
  stage: z.string(),
  /** As in a plan. */
  kind: z.string(),
  key: z.string(),
  id: z.string(),
  props: z.record(z.string(), z.unknown()),
});

const lease = z.looseObject({
  name: z.string(),
  id: z.string(),
  /** Leases of one group share the lock, each for its own `part`. */
  group: z.optional(z.string()),
  part: z.optional(z.string()),
  host: z.string(),
  pid: z.number(),
  expires: z.string(),
});

const state = z.looseObject({
  format: z.literal(1),
  holds: z.array(hold),
  stages: z.array(stage),
  locks: z.array(lease),
  /** Stages whose last run may have left writes that reads do not show yet. */
  unsettled: z.array(z.string()),
  /** What the last run of each stage could not build or adopt. */
  never_built: z.optional(z.array(unbuilt)),
  /** By stage, the kinds of wiring that its VPCs have or may have. */
  wiring: z.optional(z.record(z.string(), z.array(z.string()))),
  /** By stage, the ids of other stages' accounts in which it has links, or may have. */
  links: z.optional(z.record(z.string(), z.array(z.string()))),
  /** The ids of the accounts with an e-mail that a rollout has got into. From then on, missing roles are an error. */
  reached: z.optional(z.array(z.string())),
  /** What has outlasted its key, so that the files no longer tell of it. */
  kept: z.optional(z.array(kept)),
});

export type HoldRecord = z.output<typeof hold>;
export type StageRecord = z.output<typeof stage>;
export type UnbuiltRecord = z.output<typeof unbuilt>;
export type KeptRecord = z.output<typeof kept>;
export type Lease = z.output<typeof lease>;
/** Coordination data only. Main, the open pull requests and AWS can give all of it back. */
export type State = z.output<typeof state>;

export function emptyState(): State {
  return { format: 1, holds: [], stages: [], locks: [], unsettled: [] };
}

export class DamagedState extends ServiceError {}

export function parseState(text: string, where: string, remedy: string): State {
  let data: { format?: unknown } | undefined;
  try {
    data = JSON.parse(text) as typeof data;
  } catch {
    data = undefined;
  }
  if (typeof data?.format === 'number' && data.format > 1)
    throw new ServiceError(`${where} has format ${data.format}, from a later release; upgrade Cadastre`);
  const parsed = state.safeParse(data);
  if (!parsed.success) throw new DamagedState(`${where} is damaged; ${remedy}`);
  return parsed.data;
}

export function formatState(value: State): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
