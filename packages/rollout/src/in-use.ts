import { AWS_RULE, readDependants, type Aws } from '@cadastre/aws';
import { errorAt, groupBy, listSome, ServiceError, warningAt } from '@cadastre/ground';
import {
  kindOf,
  rangesOf,
  subjectOf,
  vpcKeyOf,
  type Change,
  type Contents,
  type Resource,
  type Surroundings,
} from '@cadastre/planner';
import type { LivePlan } from './live-plan';
import { combined, type Checked, type Obstacle } from './refusing';

/** What a change takes away that others may be using, as the end of "it cannot ...". */
function lossIn({ action, existing, desired }: Change): string | undefined {
  if (action === 'delete') return 'be deleted';
  return existing && kindOf(desired).givesUp?.(existing, desired);
}

/** What stands in the way of one change to a VPC. */
function usersOf({ action, desired, existing = desired }: Change, contents: Contents): string[] {
  const { strays = [], dependants = [] } = kindOf(existing).users?.(existing, contents, action) ?? {};
  return [
    ...strays.map((stray) => `${stray.kind} ${stray.awsId} (${rangesOf(stray).join()})`),
    ...dependants.map(({ what, id }) => `${what} ${id}`),
  ];
}

function inUse(change: Change, users: readonly string[]): Obstacle {
  const { kind, id, desired } = change;
  const message = `${kind} ${id} cannot ${lossIn(change)}, since it holds ${listSome(users)}, so nothing in its VPC is touched; Cadastre deletes nothing that others built, so remove that first, or undo the change to keep it`;
  return [desired, errorAt('in-use', subjectOf(desired), message)];
}

async function usersInVpc(
  aws: Aws,
  vpc: Resource,
  changes: readonly Change[],
  strays: readonly Resource[],
): Promise<Checked> {
  // Where the whole VPC goes, one finding names all that is in it.
  const whole = changes.find((change) => change.desired.key === vpcKeyOf(change.desired));
  const { desired } = whole ?? (changes[0] as Change);
  try {
    const { found, denied } = await readDependants(aws, vpc, vpc.awsId ?? '', whole !== undefined);
    const obstacles: Obstacle[] = [];
    for (const change of whole ? [whole] : changes) {
      const users = usersOf(change, { strays, dependants: found });
      if (users.length > 0) obstacles.push(inUse(change, users));
    }
    const blind = `the role may not call ${listSome(denied)}, so a deletion in ${vpc.awsId} can fail halfway on what others built there; update the roles from "cadastre export iam"`;
    return { obstacles, findings: denied.length > 0 ? [warningAt('not-checked', subjectOf(desired), blind)] : [] };
  } catch (error) {
    if (!(error instanceof ServiceError)) throw error;
    const message = `what ${vpc.awsId} holds could not be read, so nothing in it is touched: ${error.message}`;
    return { obstacles: [[desired, errorAt(AWS_RULE, subjectOf(desired), message)]], findings: [] };
  }
}

/** AWS refuses to delete what is in use, but says so only after the steps before have been taken. This looks first. */
export async function findUsers(aws: Aws, plan: LivePlan, around: Surroundings): Promise<Checked> {
  const losses = plan.changes.filter((change) => lossIn(change) !== undefined);
  const byVpc = groupBy(losses, ({ desired }) => vpcKeyOf(desired));
  const vpcs = [...plan.matches].filter(([{ key }]) => byVpc.has(key));
  const results = await Promise.all(
    vpcs.map(([{ key }, vpc]) => usersInVpc(aws, vpc, byVpc.get(key) ?? [], around.strays(key))),
  );
  return combined(results);
}
