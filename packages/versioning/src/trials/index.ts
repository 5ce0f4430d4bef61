// Calls both versions of a module with the same inputs, without Terraform, and reports what differs.
import { shortCircuits } from '../terraform/constraints';
import type { Observation } from '../terraform/observation';
import type { Release } from '../terraform/release';
import { Callers } from './callers';
import type { Examples } from './examples';
import { Graph } from './graph';
import { groupsOf } from './groups';
import { Inquiry } from './inquiry';
import { probesOf } from './probes';
import { observationOf } from './report';
import { newSecrets } from './secrets';
import type { Setting } from './trial';

/** Steps of evaluation. Past the first, only the searches that have not yet seen enough go on. */
const USUAL_STEPS = 60_000;
const MOST_STEPS = 400_000;
/** Once the bump is major, more work could only add reasons. */
const STEPS_IF_MAJOR = 20_000;

async function openInquiry(
  release: Release,
  graph: Graph,
  meter: Setting['meter'],
  examples?: Examples,
): Promise<Inquiry | undefined> {
  const groups = groupsOf(graph, probesOf(release, graph));
  if (groups.length === 0) return undefined;
  const setting: Setting = {
    release,
    meter,
    shortCircuits: [shortCircuits(release.before), shortCircuits(release.after)],
  };
  const known = await examples?.callersOf(release.before, new Set(groups.flatMap(({ variables }) => variables)));
  return new Inquiry(setting, graph, groups, new Callers(setting, known ?? []));
}

/**
 * What callers see of each release. `isMajor` says that the declarations have settled the bump, so that less is tried.
 */
export async function tryCallers(
  releases: readonly Release[],
  examples: Examples,
  isMajor: boolean,
): Promise<Observation[][]> {
  const meter = { spent: 0 };
  const inquiries: (Inquiry | undefined)[] = [];
  const graphs = releases.map((release) => [release, new Graph(release)] as const);
  for (const [release, graph] of graphs)
    inquiries.push(await openInquiry(release, graph, meter, isMajor ? undefined : examples));
  const isSettled = (): boolean => isMajor || inquiries.some((inquiry) => inquiry?.evidence.hasMajor);

  // In turns, so that one large search cannot starve the others.
  const running = new Set(inquiries.flatMap((inquiry) => inquiry?.threads ?? []));
  while (running.size > 0)
    for (const thread of running) {
      const allowed = isSettled() ? STEPS_IF_MAJOR : thread.isEnough() ? USUAL_STEPS : MOST_STEPS;
      if (meter.spent > allowed || !thread.step()) running.delete(thread);
    }
  return graphs.map(([, graph], i) => [
    ...(inquiries[i]?.evidence.observations() ?? []),
    ...(isSettled() ? [] : (inquiries[i]?.gaps() ?? [])),
    ...newSecrets(graph.old, graph.next).map((sighting) => observationOf(graph, sighting)),
  ]);
}
