import { plural, UsageError, type Finding } from '@cadastre/ground';
import {
  allReachedFrom,
  callTo,
  endNamed,
  pathBetween,
  plannedMesh,
  plannedNet,
  servicesReachedFrom,
  subnetsCutOff,
  type Answer,
  type CutOff,
  type Hop,
  type Mesh,
  type Net,
  type Question,
} from '@cadastre/reach';
import type { Registry } from '@cadastre/registry';
import { openRegistry, openRoutable } from '@cadastre/workspace';
import type { Command } from '@commander-js/extra-typings';
import { EXIT, type Report } from '../context';
import { CONCURRENCY, SANDBOX } from '../flags';
import { columns } from '../print';
import { defineCommand, type Spec } from '../spec';

const NOT_FILTERS = 'Security groups and network ACLs may still refuse it.';

function hopLines(hops: readonly Hop[]): string[] {
  const rows = hops.map(({ direction, table, destination, target }, i) => [
    direction === hops[i - 1]?.direction ? '' : direction,
    table,
    destination ?? 'no route',
    target ? `-> ${target}` : '',
  ]);
  return columns(rows).map((line) => `  ${line}`);
}

function verdictOf(from: string, to: string, { reachable, uncertain, reason }: Answer, isLive: boolean): string {
  if (reachable)
    return uncertain ? `${from} is routed towards ${to}: ${reason}.` : `${from} reaches ${to}. ${NOT_FILTERS}`;
  if (!uncertain) return `${from} does not reach ${to}: ${reason}.`;
  return `It is not known whether ${from} reaches ${to}: ${reason}.${isLive ? '' : ' Ask AWS with --live.'}`;
}

/** What the question is asked of: the plan, or AWS. */
interface Known {
  registry: Registry;
  net: Net;
  mesh: Mesh;
  /** Beside a live net. */
  planned?: Net;
  findings?: readonly Finding[];
}

/** Of an end that only AWS has, the plan says nothing. */
function cutOffBetween(live: Net, planned: Net, from: string, to: string): CutOff[] {
  const askedOf = (net: Net): Question => ({ net, from: endNamed(net, from), to: endNamed(net, to) });
  try {
    return subnetsCutOff(askedOf(live), askedOf(planned));
  } catch (error) {
    if (error instanceof UsageError) return [];
    throw error;
  }
}

function answer({ registry, net, mesh, planned, findings = [] }: Known, from: string, to: string | undefined): Report {
  const services = mesh.services.map(({ id }) => id);
  if (services.includes(from))
    throw new UsageError(
      `${from} is a service, which only answers; ask from a VPC, as in "cadastre reach VPC ${from}"`,
    );
  const start = endNamed(net, from);
  if (to === undefined) {
    const reaches = [...allReachedFrom(net, start), ...servicesReachedFrom(registry, mesh, start)];
    const uncertain = start.hosts.some((host) => host.at === 'subnet' && (host.vpc.isRecord || !host.subnet.table));
    const count = reaches.length > 0 ? plural(reaches.length, 'place') : 'nothing else';
    const doubt = uncertain ? ' Others keep some of its tables, so it may reach more; ask AWS with --live.' : '';
    return { json: { reaches, uncertain }, findings, lines: [...reaches, `${from} reaches ${count}.${doubt}`] };
  }
  const service = mesh.services.find(({ id }) => id === to);
  const path = service ? callTo(registry, mesh, start, service) : pathBetween(net, start, endNamed(net, to, services));
  const tried = path.hops.length > 0 ? [`From ${path.source} to ${path.destination}:`] : [];
  const cutOff = planned && path.reachable && !service ? cutOffBetween(net, planned, from, to) : undefined;
  const exceptions = (cutOff ?? []).map(
    ({ subnet, reason }) => `But ${subnet} is cut off, though the registry connects it: ${reason}.`,
  );
  const verdict = verdictOf(from, to, path, net.isLive);
  return {
    json: { ...path, cut_off: cutOff },
    findings,
    lines: [...tried, ...hopLines(path.hops), verdict, ...exceptions],
  };
}

export const reach: Spec = defineCommand({
  name: 'reach',
  summary: 'Show the path between two ends and back, or where it is lost; with one end, all that it reaches',
  flags: (command: Command) =>
    command
      .argument('<from>', 'an entry, a subnet, a reserved range, an address, or internet')
      .argument('[to]', 'the same, or a service')
      .option('--live', "follow the tables that AWS has, others' routes included")
      .addOption(SANDBOX)
      .addOption(CONCURRENCY),
  examples: [
    'reach payments-prod/us-east-1/checkout data-centre',
    'reach internet payments-dev/us-east-1/checkout',
    'reach search-dev/us-east-1/cluster payments-dev/us-east-1/orders',
    'reach 10.8.0.10 --live',
  ],
  completes: {
    '<from>': { words: ['internet'], names: ['vpcs', 'records', 'subnets', 'reserved'] },
    '<to>': { words: ['internet'], names: ['vpcs', 'records', 'subnets', 'reserved', 'services'] },
  },

  async run(context, options, from, to) {
    if (!options.live && !options.sandbox) {
      const { registry } = openRoutable(context);
      return answer({ registry, net: plannedNet(registry), mesh: plannedMesh(registry) }, from, to);
    }
    const { registry } = openRegistry(context);
    const awaited = [from, to]
      .map((id) => registry.accounts.get(id?.split('/')[0] ?? ''))
      .find((account) => account?.isAwaited);
    if (awaited)
      throw new UsageError(`${awaited.id} has no id yet, so AWS has nothing of it; ask without --live and --sandbox`);
    // Only now, so that the planned answer does not wait for the AWS SDK.
    const [{ connected }, { readLiveMesh, readLiveNet }] = await Promise.all([
      import('../connect'),
      import('@cadastre/rollout'),
    ]);
    return connected(context, options, registry, async (connection) => {
      const { live, planned, findings } = await readLiveNet(connection, registry);
      const isAnswerable = live.vpcs.size > 0 || findings.length === 0;
      if (!isAnswerable)
        return {
          json: {},
          findings: findings.map((finding) => ({ ...finding, severity: 'error' })),
          exit: EXIT.failed,
        };
      const { mesh, findings: ofMesh } = await readLiveMesh(connection, registry);
      return answer({ registry, net: live, planned, mesh, findings: [...findings, ...ofMesh] }, from, to);
    });
  },
});
