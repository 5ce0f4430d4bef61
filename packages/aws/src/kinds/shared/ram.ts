// What the shares of all kinds have in common.
import { randomUUID } from 'node:crypto';
import { allOf, groupBy, ServiceError } from '@cadastre/ground';
import type { Resource } from '@cadastre/planner';
import type { Job } from '../../apply/job';
import type { Aws, Target } from '../../client';
import type { Actions } from '../../driver';
import { failedWith } from '../../errors';
import { pages } from '../../read/pages';
import type { Reading } from '../../read/reading';
import * as sdk from '../../sdk';

type Share = Extract<Resource, { props: { principals: string[] } }>;

/** What a share is of. */
export interface Shared {
  arn: string;
  /** How the share's tags name that. */
  keyTag: string;
}

export const RAM_ACTIONS: Actions = {
  read: ['ram:GetResourceShares', 'ram:GetResourceShareAssociations'],
  write: ['ram:CreateResourceShare', 'ram:UpdateResourceShare', 'ram:AssociateResourceShare', 'ram:TagResource'],
  destroy: ['ram:DeleteResourceShare', 'ram:DisassociateResourceShare'],
  implied: () => [{ sid: 'ImpliedBySharing', actions: ['ec2:PutResourcePolicy', 'ec2:DeleteResourcePolicy'] }],
};

function listShares(aws: Aws, place: Target): Promise<sdk.ResourceShare[]> {
  return pages((nextToken) =>
    aws
      .ram(place, (ram) =>
        ram.send(new sdk.GetResourceSharesCommand({ resourceOwner: 'SELF', nextToken, maxResults: 500 })),
      )
      .then((page) => [page.resourceShares, page.nextToken]),
  );
}

async function listAssociations(
  aws: Aws,
  place: Target,
  resourceShareArns?: string[],
): Promise<sdk.ResourceShareAssociation[]> {
  const ofType = (associationType: 'PRINCIPAL' | 'RESOURCE'): Promise<sdk.ResourceShareAssociation[]> =>
    pages((nextToken) =>
      aws
        .ram(place, (ram) =>
          ram.send(
            new sdk.GetResourceShareAssociationsCommand({
              associationType,
              resourceShareArns,
              nextToken,
              maxResults: 500,
            }),
          ),
        )
        .then((page) => [page.resourceShareAssociations, page.nextToken]),
    );
  return (await allOf([ofType('PRINCIPAL'), ofType('RESOURCE')])).flat();
}

/** The principals or the resources that a share has, or is about to have. */
function entitiesOf(rows: readonly sdk.ResourceShareAssociation[], type: 'PRINCIPAL' | 'RESOURCE'): string[] {
  const standing = rows.filter(({ status = '' }) => /^(ASSOCIAT|SUSPEND|RESTOR)/.test(status));
  const ofType = standing.filter(({ associationType }) => associationType === type);
  return ofType.map(({ associatedEntity = '' }) => associatedEntity).sort();
}

/** A share that is not deleted, with what it has or is about to have. */
export interface FoundShare {
  arn: string | undefined;
  tags: sdk.Tag[] | undefined;
  resources: string[];
  props: { principals: string[]; external: boolean };
  state?: string;
  reason?: string;
}

export async function sharesOfAccount({ aws, place }: Pick<Reading, 'aws' | 'place'>): Promise<FoundShare[]> {
  const [shares, associations] = await allOf([listShares(aws, place), listAssociations(aws, place)]);
  const byShare = groupBy(associations, ({ resourceShareArn }) => resourceShareArn);
  const standing = shares.filter(({ status }) => status !== 'DELETED');
  return standing.map((share) => {
    const rows = byShare.get(share.resourceShareArn) ?? [];
    const busy = rows.find(({ status }) => status?.endsWith('ATING'));
    return {
      arn: share.resourceShareArn,
      tags: share.tags?.map(({ key, value }) => ({ Key: key, Value: value })),
      resources: entitiesOf(rows, 'RESOURCE'),
      props: { principals: entitiesOf(rows, 'PRINCIPAL'), external: share.allowExternalPrincipals ?? true },
      state: busy?.status ?? share.status,
      reason: share.statusMessage,
    };
  });
}

/** The IPAM's account may have shares of every kind. That of a pool is tagged with an id, and the others with their keys. */
export function isOfPool(keyTag: string | undefined): boolean {
  return !keyTag?.includes(' ');
}

/** A share's name may not have the slashes of a path, so the path is kept in a tag. */
function nameOf(job: Job, { id }: Share): string {
  return `${job.options.registry} ${id}`.replace(/[^A-Za-z0-9 .-]/g, '-').slice(0, 255);
}

function tagsOf(job: Job, share: Share, { keyTag }: Shared): { key: string; value: string }[] {
  return Object.entries(job.tagsFor(share, keyTag)).map(([key, value]) => ({ key, value }));
}

/** RAM gives this code for a resource or a share that is seconds old, but also, for good, for a unit or an organisation. */
const NOT_OF_A_PRINCIPAL = /UnknownResourceException:(?!.*(organi[sz]ation|\bou?-[a-z0-9]{4}))/i;
const NEVER = /(?!)/;

const NOT_SHARING = /UnknownResourceException:|OperationNotPermittedException:|within your AWS Organization/;
const SHARING_REMEDY =
  'check the ids under "organization" in network.yaml, and that the management account has run "aws ram enable-sharing-with-aws-organization"; "cadastre doctor" tells which';

/** The SDK makes up no token for RAM, so each command here is given one and may be sent again. */
export async function sendToRam<T>(job: Job, share: Share, call: (ram: sdk.RAMClient) => Promise<T>): Promise<T> {
  // The wording is no contract. Where it does not tell, only the first share waits to find out.
  const lagging = job.hasOutwaitedRam ? NEVER : NOT_OF_A_PRINCIPAL;
  try {
    return await job.write(() => job.aws.ram(share, call), lagging, 1);
  } catch (error) {
    if (failedWith(error, lagging)) job.hasOutwaitedRam = true;
    if (!failedWith(error, NOT_SHARING)) throw error;
    throw new ServiceError(`${error.message.replace(/\.$/, '')}; ${SHARING_REMEDY}`);
  }
}

async function untilAssociated(job: Job, arn: string, share: Share, shared: Shared): Promise<void> {
  const wanted = [shared.arn, ...share.props.principals];
  await job.until(`the share of ${share.id}`, async () => {
    const rows = await listAssociations(job.aws, share, [arn]);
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

/** RAM takes no more in one call. */
const PRINCIPALS_A_CALL = 100;

function inBatches(principals: readonly string[]): string[][] {
  const count = Math.ceil(principals.length / PRINCIPALS_A_CALL);
  return Array.from({ length: count }, (_, i) => principals.slice(i * PRINCIPALS_A_CALL, (i + 1) * PRINCIPALS_A_CALL));
}

async function addPrincipals(
  job: Job,
  share: Share,
  resourceShareArn: string,
  batches: readonly string[][],
): Promise<void> {
  for (const principals of batches) {
    const command = new sdk.AssociateResourceShareCommand({ clientToken: randomUUID(), resourceShareArn, principals });
    await sendToRam(job, share, (ram) => ram.send(command));
  }
}

export async function createShare(job: Job, desired: Share, shared: Shared): Promise<string> {
  const [first = [], ...rest] = inBatches(desired.props.principals);
  const command = new sdk.CreateResourceShareCommand({
    clientToken: randomUUID(),
    name: nameOf(job, desired),
    allowExternalPrincipals: false,
    resourceArns: [shared.arn],
    principals: first,
    tags: tagsOf(job, desired, shared),
  });
  const arn = (await sendToRam(job, desired, (ram) => ram.send(command))).resourceShare?.resourceShareArn ?? '';
  await addPrincipals(job, desired, arn, rest);
  await untilAssociated(job, arn, desired, shared);
  return arn;
}

export async function updateShare(
  job: Job,
  existing: Share,
  desired: Share,
  resourceShareArn: string,
  shared: Shared,
): Promise<void> {
  const [before, after] = [existing.props, desired.props];
  const token = (): { clientToken: string; resourceShareArn: string } => ({
    clientToken: randomUUID(),
    resourceShareArn,
  });
  const removed = before.principals.filter((principal) => !after.principals.includes(principal));
  const added = after.principals.filter((principal) => !before.principals.includes(principal));
  // Added first, so that an account that moves from one principal to another never loses what is shared.
  if (added.length > 0 || !before.attached) {
    const [first, ...rest] = inBatches(added);
    const command = new sdk.AssociateResourceShareCommand({
      ...token(),
      principals: first,
      resourceArns: before.attached ? undefined : [shared.arn],
    });
    await sendToRam(job, desired, (ram) => ram.send(command));
    await addPrincipals(job, desired, resourceShareArn, rest);
    await untilAssociated(job, resourceShareArn, desired, shared);
  }
  for (const principals of inBatches(removed)) {
    const command = new sdk.DisassociateResourceShareCommand({ ...token(), principals });
    await sendToRam(job, desired, (ram) => ram.send(command));
  }
  if (before.external || existing.id !== desired.id) {
    const command = new sdk.UpdateResourceShareCommand({
      ...token(),
      name: nameOf(job, desired),
      allowExternalPrincipals: false,
    });
    await sendToRam(job, desired, (ram) => ram.send(command));
    await sendToRam(job, desired, (ram) =>
      ram.send(new sdk.TagResourceCommand({ resourceShareArn, tags: tagsOf(job, desired, shared) })),
    );
  }
}

export async function deleteShare(job: Job, share: Share, resourceShareArn: string): Promise<void> {
  const command = new sdk.DeleteResourceShareCommand({ clientToken: randomUUID(), resourceShareArn });
  // A run that died may have begun it.
  await job.remove(() => job.aws.ram(share, (ram) => ram.send(command)), { begun: /InvalidStateTransitionException:/ });
  await job.until(`the share of ${share.id} to go`, async () =>
    (await listShares(job.aws, share)).every(
      (row) => row.resourceShareArn !== resourceShareArn || row.status === 'DELETED',
    ),
  );
}
