import { randomUUID } from 'node:crypto';
import { differences, scopeKey } from '@cadastre/planner';
import { DEFAULT_SCOPE } from '@cadastre/registry';
import { Waiting } from '../errors';
import { idInArn, listIpams, listPools, listScopes } from '../read/lists';
import * as sdk from '../sdk';
import { tagSpecifications } from '../tags';
import type { Handler, Job } from './job';

const findIpam = (job: Job, id: string) => async () =>
  (await listIpams(job.aws, job.home)).find(({ IpamId }) => IpamId === id);
const findScope = (job: Job, id: string) => async () =>
  (await listScopes(job.aws, job.home)).find(({ IpamScopeId }) => IpamScopeId === id);

async function requireNoPools(job: Job, holder: string): Promise<void> {
  const pools = (await listPools(job.aws, job.home)).filter(({ IpamArn, IpamScopeArn }) =>
    [IpamArn, IpamScopeArn].map(idInArn).includes(holder),
  );
  if (pools.length > 0) throw new Waiting(`it still has the pool ${pools[0]?.IpamPoolId}`);
}

export const ipamHandler: Handler<'ipam'> = {
  async create(job, { desired }) {
    const { regions, description, private_gua } = desired.props;
    // A random token: one derived from the name could replay a creation whose result has since been deleted.
    const command = new sdk.CreateIpamCommand({
      ClientToken: randomUUID(),
      Tier: 'advanced',
      Description: description || undefined,
      OperatingRegions: regions.map((RegionName) => ({ RegionName })),
      EnablePrivateGua: private_gua || undefined,
      TagSpecifications: tagSpecifications('ipam', job.tagsFor(desired)),
    });
    const {
      IpamId = '',
      PrivateDefaultScopeId = '',
      PublicDefaultScopeId = '',
    } = (await job.ec2(job.home, (ec2) => ec2.send(command))).Ipam ?? {};
    await job.untilComplete(IpamId, findIpam(job, IpamId));
    job.options.ids.set(scopeKey(DEFAULT_SCOPE), PrivateDefaultScopeId).set(scopeKey('public'), PublicDefaultScopeId);
    return IpamId;
  },

  async update(job, { existing, desired }, IpamId) {
    const changed = differences(existing, desired);
    const added = desired.props.regions.filter((region) => !existing.props.regions.includes(region));
    if (changed.some((name) => name !== 'id' && name !== 'tags')) {
      const command = new sdk.ModifyIpamCommand({
        IpamId,
        Description: changed.includes('description') ? desired.props.description : undefined,
        AddOperatingRegions: added.length > 0 ? added.map((RegionName) => ({ RegionName })) : undefined,
        EnablePrivateGua: changed.includes('private_gua') || undefined,
      });
      await job.write(() => job.aws.ec2(job.home, (ec2) => ec2.send(command), 'never'));
      await job.untilComplete(IpamId, findIpam(job, IpamId));
    }
    await job.retag(job.home, IpamId, existing, desired);
  },

  async delete(job, _, IpamId) {
    await requireNoPools(job, IpamId);
    await job.remove(
      () => job.aws.ec2(job.home, (ec2) => ec2.send(new sdk.DeleteIpamCommand({ IpamId }))),
      /IncorrectState.*delete/,
    );
    await job.untilGone(IpamId, findIpam(job, IpamId));
  },
};

export const scopeHandler: Handler<'scope'> = {
  async create(job, { desired }) {
    const TagSpecifications = tagSpecifications('ipam-scope', job.tagsFor(desired));
    const command = new sdk.CreateIpamScopeCommand({
      ClientToken: randomUUID(),
      IpamId: job.idOf(desired.parent),
      Description: desired.id,
      TagSpecifications,
    });
    const id = (await job.ec2(job.home, (ec2) => ec2.send(command))).IpamScope?.IpamScopeId ?? '';
    await job.untilComplete(id, findScope(job, id));
    return id;
  },

  update: (job, { existing, desired }, id) => job.retag(job.home, id, existing, desired),

  async delete(job, _, IpamScopeId) {
    await requireNoPools(job, IpamScopeId);
    await job.remove(
      () => job.aws.ec2(job.home, (ec2) => ec2.send(new sdk.DeleteIpamScopeCommand({ IpamScopeId }))),
      /IncorrectState.*delete/,
    );
    await job.untilGone(IpamScopeId, findScope(job, IpamScopeId));
  },
};
