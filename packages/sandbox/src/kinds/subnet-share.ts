import type { Context } from '../context';
import { unitsOf } from '../membership';
import { sharesWithinOrganization } from '../organizations';
import { subnetArn } from '../sharing';
import { AwsError } from '../wire';
import type { Share } from './share';

function isOutside(context: Context, principal: string): boolean {
  const { organization } = context;
  if (!organization) return false;
  if (!principal.startsWith('arn:')) return !unitsOf(context, principal);
  return organization.id !== undefined && !principal.split('/').includes(organization.id);
}

function standing({ associations }: Share, wanted: string): string[] {
  return associations
    .filter(({ type, state }) => type === wanted && (state === 'ASSOCIATED' || state === 'ASSOCIATING'))
    .map(({ entity }) => entity);
}

/** What RAM asks of a share that has subnets, or is about to, beyond what it asks of any. */
export function checkSubnetSharing(context: Context, share: Share, resources: string[], principals: string[]): void {
  const { world, isHere } = context;
  const arns = new Set([...standing(share, 'RESOURCE'), ...resources].filter((arn) => arn.includes(':subnet/')));
  if (arns.size === 0) return;
  const defaultVpc = world.vpcs.find((vpc) => isHere(vpc) && vpc.isDefault);
  if (world.subnets.some((subnet) => subnet.vpc === defaultVpc?.id && arns.has(subnetArn(subnet))))
    throw new AwsError('OperationNotPermittedException', 'A subnet of a default VPC cannot be shared.');
  // In a share that allows no external principals, an outside account is accepted and then fails.
  const outsiders = [...standing(share, 'PRINCIPAL'), ...principals].filter(
    (principal) => isOutside(context, principal) && (share.external || principal.startsWith('arn:')),
  );
  if (outsiders.length > 0 || !sharesWithinOrganization(context))
    throw new AwsError('OperationNotPermittedException', 'A subnet can only be shared within your AWS Organization.');
}
