import { AWS_RULE, readDependants, type Aws, type Dependant } from '@cadastre/aws';
import { cidr, overlaps } from '@cadastre/cidr';
import { errorAt, groupBy, listSome, ServiceError, warningAt, type Finding } from '@cadastre/ground';
import { differences, rangesOf, subjectOf, vpcKeyOf, type Change, type Resource } from '@cadastre/planner';
import type { LivePlan } from './live-plan';
import { straySubnets, subnetRanges } from './obstacles';
import type { Obstacle } from './refusing';

export interface Users {
  obstacles: Obstacle[];
  findings: Finding[];
}

function losesIpv6({ action, existing, desired }: Change): boolean {
  return (
    action === 'update' &&
    existing?.kind === 'subnet' &&
    Boolean(existing.props.ipv6) &&
    differences(existing, desired).includes('ipv6')
  );
}

const takesAway = (change: Change): boolean => change.action === 'delete' || losesIpv6(change);

/** What stands in the way of one change to a VPC. */
function usersOf(change: Change, strays: readonly Resource[], dependants: readonly Dependant[]): string[] {
  const { kind, action, existing = change.desired } = change;
  const isInBlock = (stray: Resource): boolean =>
    subnetRanges(stray).some((text) => rangesOf(existing).some((block) => overlaps(cidr(block), cidr(text))));
  const isInSubnet = ({ subnet, hasIpv6 }: Dependant): boolean =>
    subnet === existing.awsId && (action === 'delete' || hasIpv6 === true);
  const subnets = kind === 'vpc' ? strays : kind === 'block' ? strays.filter(isInBlock) : [];
  const others = kind === 'vpc' ? dependants : dependants.filter(isInSubnet);
  return [
    ...subnets.map((stray) => `subnet ${stray.awsId} (${rangesOf(stray).join()})`),
    ...others.map(({ what, id }) => `${what} ${id}`),
  ];
}

function inUse(change: Change, users: readonly string[]): Obstacle {
  const { kind, id, action, desired } = change;
  const wish = action === 'delete' ? `${kind} ${id} cannot be deleted` : `${kind} ${id} cannot give up its IPv6 range`;
  const message = `${wish}, since it holds ${listSome(users)}, so nothing in its VPC is touched; Cadastre deletes nothing that others built, so remove that first, or undo the change to keep it`;
  return [desired, errorAt('in-use', subjectOf(desired), message)];
}

async function usersInVpc(
  aws: Aws,
  vpc: Resource,
  changes: readonly Change[],
  strays: readonly Resource[],
): Promise<Users> {
  // Where the whole VPC goes, one finding names all that is in it.
  const whole = changes.find(({ kind }) => kind === 'vpc');
  const { desired } = whole ?? (changes[0] as Change);
  try {
    const { found, denied } = await readDependants(aws, vpc, vpc.awsId ?? '', whole !== undefined);
    const obstacles = (whole ? [whole] : changes).flatMap((change) => {
      const users = usersOf(change, strays, found);
      return users.length > 0 ? [inUse(change, users)] : [];
    });
    const blind = `the role may not call ${listSome(denied.map((action) => `ec2:${action}`))}, so a deletion in ${vpc.awsId} can fail halfway on what others built there; update the roles from "cadastre export iam"`;
    return { obstacles, findings: denied.length > 0 ? [warningAt('not-checked', subjectOf(desired), blind)] : [] };
  } catch (error) {
    if (!(error instanceof ServiceError)) throw error;
    const message = `what ${vpc.awsId} holds could not be read, so nothing in it is touched: ${error.message}`;
    return { obstacles: [[desired, errorAt(AWS_RULE, subjectOf(desired), message)]], findings: [] };
  }
}

/** AWS refuses to delete what is in use, but says so only after the steps before have been taken. This looks first. */
export async function findUsers(aws: Aws, plan: LivePlan): Promise<Users> {
  const byVpc = groupBy(plan.changes.filter(takesAway), ({ desired }) => vpcKeyOf(desired));
  const strays = straySubnets(plan);
  const vpcs = [...plan.matches].filter(([{ kind, key }]) => kind === 'vpc' && byVpc.has(key));
  const results = await Promise.all(
    vpcs.map(([{ key }, vpc]) => usersInVpc(aws, vpc, byVpc.get(key) ?? [], strays.get(key) ?? [])),
  );
  return {
    obstacles: results.flatMap(({ obstacles }) => obstacles),
    findings: results.flatMap(({ findings }) => findings),
  };
}
