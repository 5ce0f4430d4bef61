import { randomUUID } from 'node:crypto';
import { ServiceError } from '@cadastre/ground';
import type { ResourceOf } from '@cadastre/planner';
import { partitionOf } from '@cadastre/registry';
import { listAssociations, listShares } from '../read/lists';
import * as sdk from '../sdk';
import type { Handler, Job } from './job';
import { requireEmpty } from './pool';

type Share = ResourceOf<'share'>;

function poolArn(job: Job, share: Share): string {
  return `arn:${partitionOf(job.home.region)}:ec2::${job.home.account}:ipam-pool/${job.idOf(share.parent)}`;
}

/** A share's name may not have the slashes of a path, so the path is kept in a tag. */
function nameOf(job: Job, { id }: Share): string {
  return `${job.options.registry} ${id}`.replace(/[^A-Za-z0-9 .-]/g, '-').slice(0, 255);
}

function tagsOf(job: Job, share: Share): { key: string; value: string }[] {
  return Object.entries(job.tagsFor(share, job.idOf(share.parent))).map(([key, value]) => ({ key, value }));
}

/** The SDK makes up no token for RAM, so each command here is given one and may be sent again. */
function send<T>(job: Job, call: (ram: sdk.RAMClient) => Promise<T>): Promise<T> {
  return job.write(() => job.aws.ram(job.home, call));
}

async function untilAssociated(job: Job, arn: string, share: Share): Promise<void> {
  const wanted = [poolArn(job, share), ...share.props.principals];
  await job.until(`the share of ${share.id}`, async () => {
    const rows = await listAssociations(job.aws, job.home, [arn]);
    const statuses = (entity: string): sdk.ResourceShareAssociation[] =>
      rows.filter(({ associatedEntity }) => associatedEntity === entity);
    const pending = wanted.filter((entity) => !statuses(entity).some(({ status }) => status === 'ASSOCIATED'));
    for (const entity of pending) {
      const [first] = statuses(entity);
      if (first && statuses(entity).every(({ status }) => status === 'FAILED'))
        throw new ServiceError(`RAM could not share with ${entity}: ${first.statusMessage ?? 'it gives no reason'}`);
    }
    return pending.length === 0;
  });
}

export const shareHandler: Handler<'share'> = {
  async create(job, { desired }) {
    const command = new sdk.CreateResourceShareCommand({
      clientToken: randomUUID(),
      name: nameOf(job, desired),
      allowExternalPrincipals: false,
      resourceArns: [poolArn(job, desired)],
      principals: desired.props.principals,
      tags: tagsOf(job, desired),
    });
    const arn = (await send(job, (ram) => ram.send(command))).resourceShare?.resourceShareArn ?? '';
    await untilAssociated(job, arn, desired);
    return arn;
  },

  async update(job, { existing, desired }, resourceShareArn) {
    const [before, after] = [existing.props, desired.props];
    const token = (): { clientToken: string; resourceShareArn: string } => ({
      clientToken: randomUUID(),
      resourceShareArn,
    });
    const removed = before.principals.filter((principal) => !after.principals.includes(principal));
    const added = after.principals.filter((principal) => !before.principals.includes(principal));
    // Added first, so that an account that moves from one principal to another never loses the pool.
    if (added.length > 0 || !before.attached) {
      const command = new sdk.AssociateResourceShareCommand({
        ...token(),
        principals: added.length > 0 ? added : undefined,
        resourceArns: before.attached ? undefined : [poolArn(job, desired)],
      });
      await send(job, (ram) => ram.send(command));
      await untilAssociated(job, resourceShareArn, desired);
    }
    if (removed.length > 0) {
      const command = new sdk.DisassociateResourceShareCommand({ ...token(), principals: removed });
      await send(job, (ram) => ram.send(command));
    }
    if (before.external || existing.id !== desired.id) {
      const command = new sdk.UpdateResourceShareCommand({
        ...token(),
        name: nameOf(job, desired),
        allowExternalPrincipals: false,
      });
      await send(job, (ram) => ram.send(command));
      await send(job, (ram) => ram.send(new sdk.TagResourceCommand({ resourceShareArn, tags: tagsOf(job, desired) })));
    }
  },

  async delete(job, { desired }, resourceShareArn) {
    await requireEmpty(job, desired.parent, job.idOf(desired.parent));
    const command = new sdk.DeleteResourceShareCommand({ clientToken: randomUUID(), resourceShareArn });
    await job.remove(() => job.aws.ram(job.home, (ram) => ram.send(command)));
    await job.until(`the share of ${desired.id} to go`, async () =>
      (await listShares(job.aws, job.home)).every(
        (share) => share.resourceShareArn !== resourceShareArn || share.status === 'DELETED',
      ),
    );
  },
};
