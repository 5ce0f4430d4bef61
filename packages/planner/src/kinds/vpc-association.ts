import { sameData } from '@cadastre/ground';
import { comesAfter, networkOf, serviceIdentity, type Tags } from '@cadastre/registry';
import type { KindOf, Verdict } from '../kind';
import { CHANGEABLE } from '../property';
import type { Change, ChangeOf, ResourceOf } from '../resource';
import type { Surroundings } from '../surroundings';
import { joinKey, latticePlace, latticeShareKey } from './services/keys';
import { idOfPart, newBeforeOld, oldBeforeNew } from './services/shared';
import { IN_ITS_VPC, labelsOf, ofWiring, partOf, type Site } from './wiring/site';

export interface VpcAssociationShape {
  /** One that is not `active` has failed, and is made anew. */
  props: { id?: string; security_groups: string[]; active: boolean; tags: Tags };
  /** The service network's key. */
  network: string;
}

type Association = ResourceOf<'vpc-association'>;

function desiredAssociation(site: Site): Association[] {
  const { registry, vpc, key } = site;
  const joined = networkOf(registry, vpc);
  if (!joined) return [];
  const network = serviceIdentity(joined);
  const id = idOfPart(vpc, `in/${joined.id}`);
  // Only the VPC's own account can make it, so a later stage writes there, as it does for a peering.
  const asLink = comesAfter(registry, joined, vpc) && { ends: [key, network], environment: joined.account.environment };
  const groups = [...(vpc.wiring?.securityGroups ?? [])];
  return [
    {
      ...partOf(site, '', joinKey(key, network), [network, latticeShareKey(network)]),
      ...asLink,
      kind: 'vpc-association',
      id,
      network,
      goesWith: [network],
      props: { ...labelsOf(site, 'service-network'), id, security_groups: groups, active: true },
    },
  ];
}

/** AWS can change an association's groups, but not take the last away. */
export function losesGroups({ existing, desired }: ChangeOf<'vpc-association'>): boolean {
  return Boolean(existing?.props.security_groups.length) && desired.props.security_groups.length === 0;
}

function verdict({ action, desired }: ChangeOf<'vpc-association'>, around: Surroundings): Verdict | undefined {
  const isInTheWay = (part: { kind: string; foreign?: string | null }): boolean =>
    part.kind === 'vpc-association' && part.foreign !== undefined;
  const other =
    action === 'create' ? (around.inside(desired.parent).find(isInTheWay) as Association | undefined) : undefined;
  if (!other) return undefined;
  const { account, name } = latticePlace(other.network);
  return {
    refusal: `${desired.id} cannot be made, since ${other.awsId} joins the VPC to the service network ${name} of account ${account}, and AWS allows it one; delete that in AWS, or remove service_network`,
  };
}

const vpcOf = ({ kind, desired }: Change): string | undefined =>
  kind === 'vpc-association' ? desired.parent : undefined;

export const vpcAssociationKind: KindOf<'vpc-association'> = {
  ...IN_ITS_VPC,
  properties: {
    id: CHANGEABLE,
    security_groups: CHANGEABLE,
    active: { ...CHANGEABLE, stepwise: true },
    tags: CHANGEABLE,
  },
  desired: ofWiring(desiredAssociation),
  waits: [newBeforeOld(vpcOf), oldBeforeNew(vpcOf)],
  summary: ({ props }, action) => (action === 'create' ? props.security_groups : []),
  // Leaving a network changes nothing but the VPC, so that is its own stage's to do.
  asBuilt: (desired) => ({ ...desired, ends: undefined }),
  accepts: ({ props }, desired) => props.active && sameData(props.security_groups, desired.props.security_groups),
  inItsPlace: ({ awsId, props }, { id }) =>
    props.active
      ? `${awsId} stands where ${id} would go, with other security groups; write "security_groups: [${props.security_groups.join(', ')}]" to use it as it is, or delete it in AWS`
      : `${awsId} stands where ${id} would go, and has failed; delete it in AWS`,
  wiring: {
    counted: () => 'a service network',
    verdict,
    interrupts: (change) => change.action === 'update' && losesGroups(change),
  },
};
