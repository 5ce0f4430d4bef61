// Reach as AWS has it.
import { everyTarget, mayHideVpcs, readLive, readNet, regionsOf, unreadFindings } from '@cadastre/aws';
import { warningAt, type Finding, type Subject } from '@cadastre/ground';
import { meshFrom, serviceResources } from '@cadastre/planner';
import {
  plannedNet,
  reachGained,
  reachSentence,
  withoutUnplanned,
  type Mesh,
  type Net,
  type Party,
  type Reach,
  type Vpc,
} from '@cadastre/reach';
import { entryById, withoutAwaited, type Registry } from '@cadastre/registry';
import { withAws, type Connection } from './connection';

export interface LiveNet {
  planned: Net;
  live: Net;
  findings: Finding[];
}

/** It reads every account with the plan role, since a path may lead through any. */
export async function readLiveNet(connection: Connection, registry: Registry): Promise<LiveNet> {
  const planned = plannedNet(withoutAwaited(registry));
  const targets = everyTarget(registry.accounts.values(), regionsOf(registry));
  const { net, unread } = await withAws(connection, registry, 'plan', (aws) => readNet(aws, planned, targets));
  const findings = unreadFindings(registry, unread.filter(mayHideVpcs), warningAt, 'no path through it is known');
  return { planned, live: net, findings };
}

/** A registry without services makes no call for them. */
export async function readLiveMesh(
  connection: Connection,
  whole: Registry,
): Promise<{ mesh: Mesh; findings: Finding[] }> {
  const registry = withoutAwaited(whole);
  if (registry.services.length === 0) return { mesh: meshFrom(whole, []), findings: [] };
  const targets = everyTarget(registry.accounts.values(), regionsOf(registry));
  const request = { registry: registry.network.name, desired: serviceResources(registry), targets, withWiring: true };
  const { resources, unread } = await withAws(connection, registry, 'plan', (aws) => readLive(aws, request));
  const ofServices = unread.filter(({ isOfWiring }) => isOfWiring);
  const findings = unreadFindings(registry, ofServices, warningAt, 'its services are not known');
  return { mesh: meshFrom(whole, resources), findings };
}

const isWired = (vpc: Vpc | undefined): boolean =>
  vpc !== undefined && !vpc.isRecord && vpc.subnets.some(({ table }) => table);

/** Teams are free to wire a VPC with their own tools, so reach counts only if it has an end that Cadastre wires. */
function isUnasked({ from, to, isAssumed }: Reach, planned: Net, stages: readonly string[]): boolean {
  const ends = [...from.vpcs, ...to.vpcs].map((key) => planned.vpcs.get(key));
  const wired = ends.filter((vpc) => isWired(vpc) && stages.includes(vpc?.environment ?? ''));
  // What the registry does not have is reached through `routes`, if at all.
  const mayBeWritten =
    ends.includes(undefined) && wired.every((vpc) => vpc?.declared.some(({ via }) => via === 'routes'));
  return !isAssumed && wired.length > 0 && !mayBeWritten;
}

function findingOf(registry: Registry, { planned }: LiveNet, reach: Reach): Finding {
  const { from, to } = reach;
  // The first of one segment and the last of the other differ even if the two are the same.
  const exampleOf = (party: Party, index: number): string =>
    (party.kind === 'segment' && planned.vpcs.get(party.vpcs.at(index) ?? '')?.id) || party.id;
  const [first, second] = [exampleOf(from, 0), exampleOf(to, -1)];
  const vpc = [...from.vpcs, ...to.vpcs].map((key) => planned.vpcs.get(key)).find(isWired);
  const subject: Subject = entryById(registry, vpc?.id) ?? registry.network;
  const message = `in AWS, ${reachSentence(reach, 'reaches')}, which the registry does not ask for; "cadastre reach ${first} ${second} --live" shows the routes: delete one that was made by hand, or apply with no account paused`;
  return warningAt('reach', subject, message);
}

/** What AWS connects and the registry does not. */
export function reachOpened(
  registry: Registry,
  nets: LiveNet,
  stages: readonly string[],
): { opened: Reach[]; findings: Finding[] } {
  const { planned, live } = nets;
  const gained = reachGained(planned, withoutUnplanned(live, planned), (vpc) => !isWired(vpc));
  const opened = gained.filter((reach) => isUnasked(reach, planned, stages));
  return { opened, findings: opened.map((reach) => findingOf(registry, nets, reach)) };
}
