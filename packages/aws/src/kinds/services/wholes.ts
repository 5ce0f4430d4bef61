// What the drivers of a service and of a service network have in common.
import { allOf, isDefined, listSome, sameData } from '@cadastre/ground';
import { AUTH_OFF, type Common, type Resource, type ResourceOf } from '@cadastre/planner';
import { partitionOf } from '@cadastre/registry';
import type { Job } from '../../apply/job';
import type { ChangeTo, IamAction } from '../../driver';
import { Waiting } from '../../errors';
import { accountIn, idIn, keyOfWhole, latticeTags, listWholes, type Whole, type WholeRow } from '../../read/lattice';
import { unlessDeleted } from '../../read/pages';
import type { Reading, Tagged } from '../../read/reading';
import { sharesOfAccount } from '../shared/ram';
import {
  associationInWords,
  associationsOf,
  deleteServiceAssociation,
  deleteVpcAssociation,
  isRegistrys,
  unsharedAmong,
  type AssociationRow,
  type Host,
} from './associations';
import { allowedIn, authPolicyFor } from './auth-policy';
import { send, taggerOf } from './calls';

type Either = ResourceOf<'service'> | ResourceOf<'service-network'>;

/** One of the account's own, whoever made it. */
export interface OwnWhole {
  row: WholeRow;
  key: string;
  host: Host;
  tagged: Tagged;
  isOurs: boolean;
  /** Read only for the registry's. */
  associations: AssociationRow[];
}

async function ownWholes(reading: Reading, whole: Whole): Promise<OwnWhole[]> {
  const { aws, place, scope, asked } = reading;
  // The role may not be allowed to list the other.
  if (!asked.some(({ kind }) => kind === whole)) return [];
  const describe = async (row: WholeRow): Promise<OwnWhole | undefined> => {
    const tags = await latticeTags(aws, place, row.arn);
    if (!tags) return undefined;
    const tagged = reading.tagged(row.arn, tags);
    const host = { aws, place, whole, registry: scope.registry, arn: row.arn ?? '' };
    const isOurs = tagged.marks.foreign === undefined;
    return {
      row,
      host,
      tagged,
      isOurs,
      key: keyOfWhole(whole, row.arn, row.name),
      associations: isOurs ? await associationsOf(host) : [],
    };
  };
  const own = (await listWholes(aws, place, whole)).filter(({ arn }) => accountIn(arn) === place.account);
  return (await allOf(own.map(describe))).filter(isDefined);
}

export const ownServices = (reading: Reading): Promise<OwnWhole[]> => ownWholes(reading, 'service');
export const ownNetworks = (reading: Reading): Promise<OwnWhole[]> => ownWholes(reading, 'service-network');

/** Whom it lets through, as in a plan. */
export async function readAllowed({ aws, place, whole, arn }: Omit<Host, 'registry'>): Promise<string[]> {
  const [described, found] = await allOf([
    unlessDeleted<{ authType?: string }>(
      whole === 'service'
        ? aws.lattice(place, 'GetService', { serviceIdentifier: idIn(arn) })
        : aws.lattice(place, 'GetServiceNetwork', { serviceNetworkIdentifier: idIn(arn) }),
    ),
    unlessDeleted(aws.lattice(place, 'GetAuthPolicy', { resourceIdentifier: arn })),
  ]);
  return described && described.authType !== 'AWS_IAM'
    ? [AUTH_OFF]
    : allowedIn(found?.policy, partitionOf(place.region));
}

const isEither = (resource: Resource | undefined): resource is Either =>
  resource?.kind === 'service' || resource?.kind === 'service-network';

/** No share has allowed these, so nothing will take them away. */
async function madeByHandAtHome({ host, associations }: OwnWhole): Promise<string[]> {
  const atHome = associations.filter(({ createdBy }) => createdBy === host.place.account);
  const areOurs = await allOf(atHome.map((row) => isRegistrys(host, row)));
  return atHome.filter((_, i) => !areOurs[i]).map(associationInWords);
}

export async function wholeFrom(reading: Reading, own: OwnWhole): Promise<Common & Pick<Either, 'props'>> {
  const { key, host, isOurs, associations, tagged } = own;
  const asker = reading.asked.filter(isEither).find((resource) => resource.key === key);
  const audience = isOurs ? asker?.audience : undefined;
  const unshared = audience
    ? await unsharedAmong(host, associations, await reading.once(sharesOfAccount), audience)
    : [];
  const allow = isOurs ? await readAllowed(host) : [];
  return {
    ...reading.place,
    ...tagged.marks,
    key,
    needs: [],
    otherTags: tagged.otherTags,
    usedBy: asker?.intent === 'retired' ? await madeByHandAtHome(own) : [],
    props: { id: tagged.marks.id, allow, unshared: unshared.map(associationInWords).sort(), tags: tagged.tags },
  };
}

export const WHOLE_READS: readonly IamAction[] = [
  'vpc-lattice:GetAuthPolicy',
  'vpc-lattice:ListServiceNetworkServiceAssociations',
  'vpc-lattice:GetServiceNetworkServiceAssociation',
  'ram:GetResourceShares',
  'ram:GetResourceShareAssociations',
];

export async function putPolicy(job: Job, desired: Either, resourceIdentifier: string): Promise<void> {
  const policy = authPolicyFor(desired.props.allow, partitionOf(desired.region));
  await send(job, desired, 'PutAuthPolicy', { resourceIdentifier, policy });
}

function hostOf(job: Job, whole: Either, arn: string): Host {
  return {
    aws: job.aws,
    registry: job.options.registry,
    place: { account: whole.account, region: whole.region },
    whole: whole.kind,
    arn,
  };
}

/** Deletes the associations that a share has allowed and no longer does. It goes by a fresh read. */
export async function removeUnshared(job: Job, key: string | undefined): Promise<void> {
  const desired = job.resource(key);
  if (!isEither(desired) || !desired.audience) return;
  const host = hostOf(job, desired, job.idOf(key));
  const [rows, shares] = await allOf([associationsOf(host), sharesOfAccount(host)]);
  const remove = ({ vpcId, arn }: AssociationRow): Promise<void> =>
    (vpcId ? deleteVpcAssociation : deleteServiceAssociation)(job, host.place, arn);
  await allOf((await unsharedAmong(host, rows, shares, desired.audience)).map(remove));
}

/** The policy comes before authentication is turned on, or every caller would be denied meanwhile. */
export async function updateWhole(
  job: Job,
  { existing, desired }: ChangeTo<'service'> | ChangeTo<'service-network'>,
  arn: string,
  authenticate: () => Promise<unknown>,
): Promise<void> {
  if (!sameData(existing.props.allow, desired.props.allow)) await putPolicy(job, desired, arn);
  if (existing.props.allow.includes(AUTH_OFF)) await authenticate();
  if (existing.props.unshared.length > 0) await removeUnshared(job, desired.key);
  await job.retagWith(taggerOf(job, desired, arn), existing, desired);
}

/** It is a wait, not a refusal: some of them may be a later stage's, which has to get its turn. */
export async function makeReadyToGo(job: Job, existing: Either, arn: string): Promise<void> {
  await removeUnshared(job, existing.key);
  const left = await associationsOf(hostOf(job, existing, arn));
  if (left.length > 0)
    throw new Waiting(
      `it still has ${listSome(left.map(associationInWords))}, of which any that was made by hand is for you to delete`,
    );
}
