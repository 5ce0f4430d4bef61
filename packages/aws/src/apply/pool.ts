import { randomUUID } from 'node:crypto';
import { ADDRESS_BITS, cidr } from '@cadastre/cidr';
import { listSome, ownValue, ServiceError } from '@cadastre/ground';
import { differences, scopeKey, type ResourceOf } from '@cadastre/planner';
import type { Tags } from '@cadastre/registry';
import { Waiting } from '../errors';
import { isProvisioned, listAllocations, listPoolCidrs, listPools } from '../read/lists';
import * as sdk from '../sdk';
import { tagList, tagSpecifications } from '../tags';
import type { Handler, Job } from './job';

type Pool = ResourceOf<'pool'>;

const findPool = (job: Job, id: string) => async () =>
  (await listPools(job.aws, job.home)).find(({ IpamPoolId }) => IpamPoolId === id);
const isTopLevel = ({ parent, props }: Pool): boolean => parent === scopeKey(props.scope);
const rowsOf = async (job: Job, id: string, block: string): Promise<sdk.IpamPoolCidr[]> =>
  (await listPoolCidrs(job.aws, job.home, id)).filter(({ Cidr }) => Cidr && cidr(Cidr).text === block);

function proofFor(job: Job, pool: Pool, block: string): { Message: string; Signature: string } | undefined {
  if (pool.props.source !== 'byoip' || !isTopLevel(pool)) return undefined;
  const proof = job.options.authorizationFor(block);
  if (!proof)
    throw new ServiceError(`AWS needs proof that ${block} is yours; put its message and signature in CADASTRE_BYOIP`);
  return { Message: proof.message, Signature: proof.signature };
}

/** `block` is left out for a range that Amazon chooses. */
async function provision(job: Job, pool: Pool, IpamPoolId: string, block?: string): Promise<void> {
  const earlier = await job.until(IpamPoolId, () => listPoolCidrs(job.aws, job.home, IpamPoolId));
  let row = earlier.find(
    ({ State, Cidr }) => State === 'pending-provision' && (!block || (Cidr && cidr(Cidr).text === block)),
  );
  if (!row) {
    if (block && pool.props.source === 'amazon' && isTopLevel(pool))
      throw new ServiceError(
        `Amazon chose ${block} and cannot be asked for it again; retire this pool and add a new one`,
      );
    const proof = block ? proofFor(job, pool, block) : undefined;
    const command = new sdk.ProvisionIpamPoolCidrCommand({
      ClientToken: randomUUID(),
      IpamPoolId,
      Cidr: block,
      NetmaskLength: block ? undefined : pool.props.size,
      CidrAuthorizationContext: proof,
    });
    row = (await job.ec2(job.home, (ec2) => ec2.send(command))).IpamPoolCidr;
  }
  const check = async (): Promise<boolean> => {
    const now = (await listPoolCidrs(job.aws, job.home, IpamPoolId)).find(
      ({ IpamPoolCidrId }) => IpamPoolCidrId === row?.IpamPoolCidrId,
    );
    // The reason can appear while the state still says pending.
    if (now?.FailureReason?.Message || now?.State?.startsWith('failed')) {
      throw new ServiceError(
        `AWS could not provision ${block ?? 'a range'}: ${now.FailureReason?.Message ?? now.State}`,
      );
    }
    return now?.State === 'provisioned';
  };
  if (pool.props.source !== 'byoip' || !isTopLevel(pool))
    await job.until(`${block ?? 'a range'} to be provisioned`, check);
  else if (!(await job.look(job.aws.timing.settleMs, check)))
    throw new Waiting(`AWS is still verifying ${block}, which takes from hours to a week`);
}

async function provisionMissing(job: Job, pool: Pool, id: string, present: readonly string[]): Promise<void> {
  const { cidrs } = pool.props;
  if (!cidrs && present.length === 0) await provision(job, pool, id);
  for (const block of cidrs ?? []) if (!present.includes(block)) await provision(job, pool, id, block);
}

/** Deleting with Cascade would destroy what the registry does not own, so a pool goes only once it is empty. */
export async function requireEmpty(job: Job, poolKey: string | undefined, id: string): Promise<void> {
  const allocations = await listAllocations(job.aws, job.localeOf(poolKey), id);
  const children = (await listPools(job.aws, job.home)).filter(({ SourceIpamPoolId }) => SourceIpamPoolId === id);
  const left = new Set([
    ...children.map(({ IpamPoolId = '' }) => IpamPoolId),
    ...allocations.map(({ ResourceId, Cidr = '' }) => ResourceId ?? Cidr),
  ]);
  if (left.size > 0)
    throw new Waiting(
      `the pool still holds ${listSome([...left], 3)}; IPAM lists a deleted VPC for half an hour or more`,
    );
}

async function modify(job: Job, IpamPoolId: string, existing: Pool, desired: Pool): Promise<void> {
  const [before, after] = [existing.props, desired.props];
  const changed = differences(existing, desired).filter((name) => !['id', 'tags', 'cidrs', 'size'].includes(name));
  // AWS refuses a request that changes nothing.
  if (changed.length === 0) return;
  const when = <T>(name: string, value: T): T | undefined => (changed.includes(name) ? value : undefined);
  const missingFrom = (other: Tags, tags: Tags): sdk.Tag[] | undefined => {
    const missing = tagList(tags).filter(({ Key = '', Value }) => ownValue(other, Key) !== Value);
    return missing.length > 0 ? missing : undefined;
  };
  const command = new sdk.ModifyIpamPoolCommand({
    IpamPoolId,
    Description: when('description', after.description),
    AutoImport: when('auto_import', after.auto_import),
    AllocationMinNetmaskLength: when('largest', after.largest),
    AllocationMaxNetmaskLength: when('smallest', after.smallest),
    AllocationDefaultNetmaskLength: when('default_size', after.default_size ?? undefined),
    ClearAllocationDefaultNetmaskLength: when('default_size', after.default_size === null || undefined),
    AddAllocationResourceTags: missingFrom(before.required_tags, after.required_tags),
    RemoveAllocationResourceTags: missingFrom(after.required_tags, before.required_tags),
  });
  await job.write(() => job.aws.ec2(job.home, (ec2) => ec2.send(command), 'never'));
  await job.untilComplete(IpamPoolId, findPool(job, IpamPoolId));
}

export const poolHandler: Handler<'pool'> = {
  async create(job, { desired }) {
    const { props } = desired;
    const topLevel = isTopLevel(desired);
    for (const block of props.cidrs ?? []) proofFor(job, desired, block);
    const command = new sdk.CreateIpamPoolCommand({
      ClientToken: randomUUID(),
      IpamScopeId: job.idOf(scopeKey(props.scope)),
      SourceIpamPoolId: topLevel ? undefined : job.idOf(desired.parent),
      AddressFamily: props.family,
      Locale: props.locale ?? undefined,
      Description: props.description || undefined,
      AutoImport: props.auto_import || undefined,
      AllocationMinNetmaskLength: props.largest || undefined,
      AllocationMaxNetmaskLength: props.smallest < ADDRESS_BITS[props.family] ? props.smallest : undefined,
      AllocationDefaultNetmaskLength: props.default_size ?? undefined,
      AllocationResourceTags: Object.keys(props.required_tags).length > 0 ? tagList(props.required_tags) : undefined,
      AwsService: props.source && props.locale ? 'ec2' : undefined,
      PublicIpSource: props.source,
      // Any other pool is refused for having this at all, even as false.
      PubliclyAdvertisable: props.source === 'byoip' && props.family === 'ipv6' ? props.advertisable : undefined,
      TagSpecifications: tagSpecifications('ipam-pool', job.tagsFor(desired, props.cidrs?.[0])),
    });
    const id = (await job.ec2(job.home, (ec2) => ec2.send(command))).IpamPool?.IpamPoolId ?? '';
    await job.untilComplete(id, findPool(job, id));
    await provisionMissing(job, desired, id, []);
    return id;
  },

  async update(job, { existing, desired }, id) {
    await job.retag(job.home, id, existing, desired, desired.props.cidrs?.[0]);
    await modify(job, id, existing, desired);
    await provisionMissing(job, desired, id, existing.props.cidrs ?? []);
  },

  async delete(job, { existing, desired }, IpamPoolId) {
    await requireEmpty(job, desired.key, IpamPoolId);
    for (const Cidr of existing.props.cidrs ?? []) {
      await job.remove(
        () => job.aws.ec2(job.home, (ec2) => ec2.send(new sdk.DeprovisionIpamPoolCidrCommand({ IpamPoolId, Cidr }))),
        /IncorrectState/,
      );
      await job.until(`${Cidr} to be deprovisioned`, async () => {
        const rows = await rowsOf(job, IpamPoolId, Cidr);
        const failed = rows.find(({ State }) => State === 'failed-deprovision');
        if (failed)
          throw new Waiting(
            `AWS cannot deprovision ${Cidr} yet: ${failed.FailureReason?.Message ?? 'it still has allocations'}`,
          );
        return !rows.some(isProvisioned);
      });
    }
    await job.remove(
      () => job.aws.ec2(job.home, (ec2) => ec2.send(new sdk.DeleteIpamPoolCommand({ IpamPoolId }))),
      /IncorrectState.*delete/,
    );
    await job.untilGone(IpamPoolId, findPool(job, IpamPoolId));
  },
};
