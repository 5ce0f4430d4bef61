import { EC2Client } from '@aws-sdk/client-ec2';
import { startSandbox } from '@cadastre/sandbox';
import { expect, onTestFinished } from 'vitest';
import { byHand } from './by-hand';
import { Scratch } from './scratch';

export const APPLY = ['apply', '--all', '--yes'];

/** When a run is made to die. Just before a write, AWS is as it was just after the one before, so only the long run tries both. */
export const DEATHS = import.meta.env?.MODE === 'long' ? ['before', 'after'] : ['after'];

/** A sandbox that stands in for AWS until the test ends. */
export async function cloud(options = {}) {
  const sandbox = await startSandbox(options);
  onTestFinished(() => sandbox.close());
  const connect = (scratch) => {
    scratch.terminal.aws = { endpoint: sandbox.url, timing: { pauseMs: 0, settleMs: 0, timeoutMs: 20_000 } };
    return scratch;
  };
  /** A client that acts as someone other than Cadastre. */
  const client = (account, region = 'us-east-1', Client = EC2Client) =>
    new Client({
      endpoint: sandbox.url,
      region,
      maxAttempts: 1,
      credentials: { accessKeyId: account, secretAccessKey: 'x' },
    });
  return {
    ...sandbox,
    connect,
    registry: (files) => connect(new Scratch(files)),
    client,
    byHand: (account, region) => byHand(client(account, region)),
    writes: () => sandbox.calls.filter(({ write }) => write).map(({ action }) => action),
    count: (action) => sandbox.calls.filter((call) => call.action === action).length,
    poolNamed: (name) => sandbox.world.pools.find(({ tags }) => tags.Name === name),
    /** Answers every call that `matches` with an error of this code. */
    refuse(code, matches) {
      sandbox.faults.fail = (call) => (call.service !== 'sts' && matches(call) ? { when: 'before', code } : undefined);
    },
    /** Changes the world just before each call of an action is answered. */
    before(action, change) {
      sandbox.faults.fail = (call) => void (call.action === action && change(sandbox.world));
    },
    /** Fails the nth write from now, before or after it takes effect, and every call that follows: the run is as good as killed. */
    goDark(nth, when) {
      let writes = 0;
      sandbox.faults.fail = ({ write }) => {
        if (writes >= nth) return { when: 'before' };
        return write && ++writes === nth ? { when } : undefined;
      };
    },
    /** Fails the nth call of an action once. */
    failOnce(action, when, code, nth = 1) {
      let seen = 0;
      sandbox.faults.fail = (call) => (call.action === action && ++seen === nth ? { when, code } : undefined);
    },
  };
}

/** A registry that has been rolled out, with the calls that this took forgotten. */
export async function rolledOut(files) {
  const aws = await cloud();
  const registry = aws.registry(files);
  await registry.ok(...APPLY);
  aws.calls.length = 0;
  return { aws, registry };
}

/** Matches the result of a command that AWS has failed. */
export const awsFailure = (text) => ({ code: 4, findings: [{ rule: 'aws', message: expect.stringContaining(text) }] });

/** What exists, without ids or order, so that two histories can be compared. */
export function inventory(world) {
  const tagsOf = ({ tags }) =>
    JSON.stringify(
      Object.entries(tags)
        .filter(([key]) => key !== 'cadastre:key')
        .sort(),
    );
  const inState = (rows, state, field) =>
    rows
      .filter((row) => row.state === state)
      .map((row) => row[field].replace(/(ipam-pool|subnet|tgw|sn|svc)-\w+$/, ''))
      .sort();
  return [
    ...world.ipams.map((ipam) => `ipam ${ipam.regions} ${tagsOf(ipam)}`),
    ...world.scopes.map((scope) => `scope ${scope.type} ${tagsOf(scope)}`),
    ...world.pools.map(
      (pool) => `pool ${inState(pool.cidrs, 'provisioned', 'cidr')} ${pool.description} ${pool.min} ${tagsOf(pool)}`,
    ),
    ...world.shares
      .filter(({ state }) => state !== 'DELETED')
      .map((share) => `share ${inState(share.associations, 'ASSOCIATED', 'entity')} ${tagsOf(share)}`),
    ...world.allocations
      .filter(({ until }) => until === undefined)
      .map((allocation) => `allocation ${allocation.type} ${allocation.cidr}`),
    ...world.vpcs.map(
      (vpc) =>
        `vpc ${vpc.account} ${inState(vpc.blocks, 'associated', 'cidr').map((cidr) => cidr.replace(/^2600.*/, 'amazon'))} ${tagsOf(vpc)}`,
    ),
    ...world.subnets.map(
      (subnet) =>
        `subnet ${subnet.cidr} ${subnet.zone} ${inState(subnet.ipv6, 'associated', 'cidr')} ${tagsOf(subnet)}`,
    ),
    ...wiringIn(world, tagsOf),
    ...linksIn(world, tagsOf),
    ...servicesIn(world, tagsOf),
    ...world.accounts.map((account) => `account ${account.email} ${account.parent} ${tagsOf(account)}`),
  ].sort();
}

/** What every VPC is born with is left out while it is as it was. */
function wiringIn(world, tagsOf) {
  const standing = (rows) => rows.filter(({ state }) => state !== 'deleted' && state !== 'failed');
  const rangeOf = (id) => world.subnets.find((subnet) => subnet.id === id)?.cidr;
  const nameOf = (id) => rangeOf(world.natGateways.find((nat) => nat.id === id)?.subnet) ?? id.replace(/-0.*/, '');
  const tableLine = ({ routes, associations, propagating, ...table }) => {
    const hops = routes.map(({ destination, target }) => `${destination} ${nameOf(target)}`).sort();
    return `table ${hops} ${associations.map(({ subnet }) => rangeOf(subnet)).sort()} ${propagating} ${tagsOf(table)}`;
  };
  const isAsBorn = ({ ingress, egress }) => ingress.length > 0 && egress.length > 0;
  return [
    ...world.routeTables.filter(({ main }) => !main).map(tableLine),
    ...world.internetGateways.map((gateway) => `internet gateway ${Boolean(gateway.vpc)} ${tagsOf(gateway)}`),
    ...world.egressOnlyGateways.map((gateway) => `egress-only gateway ${tagsOf(gateway)}`),
    ...world.addresses.map((address) => `address ${tagsOf(address)}`),
    ...standing(world.natGateways).map((nat) => `nat ${rangeOf(nat.subnet)} ${tagsOf(nat)}`),
    ...standing(world.endpoints).map((endpoint) => `endpoint ${endpoint.tables.length} ${tagsOf(endpoint)}`),
    ...world.flowLogs.map((log) => `flow log ${log.destination} ${tagsOf(log)}`),
    ...world.securityGroups
      .filter((group) => !isAsBorn(group))
      .map(({ ingress, egress }) => `group ${ingress.length} ${egress.length}`),
    ...world.vpnGateways.filter(({ attachment }) => attachment?.state === 'attached').map(({ id }) => `attached ${id}`),
    ...world.vpcs.filter(({ dnsHostnames }) => dnsHostnames).map(({ blocks }) => `hostnames ${blocks[0].cidr}`),
  ];
}

function linksIn(world, tagsOf) {
  const standing = (rows) => rows.filter(({ state }) => !['deleted', 'failed'].includes(state));
  const withGuests = (row) => `${row.state} ${tagsOf(row)} ${Object.values(row.guests ?? {}).map(tagsOf)}`;
  const attachments = new Map(
    standing(world.attachments).map((row) => [row.id, `${row.type} ${row.subnets?.length} ${withGuests(row)}`]),
  );
  const tableLine = ({ routes, associations, ...table }) => {
    const hops = routes.map(({ destination, attachment }) => `${destination} ${attachments.get(attachment)}`).sort();
    const members = associations
      .filter(({ state }) => state === 'associated')
      .flatMap(({ attachment }) => attachments.get(attachment) ?? []);
    return `transit table ${hops} ${members.sort()} ${tagsOf(table)}`;
  };
  return [
    ...standing(world.peerings).map((peering) => `peering ${withGuests(peering)}`),
    ...standing(world.transitGateways).map((gateway) => `transit gateway ${tagsOf(gateway)}`),
    ...standing(world.transitTables).map(tableLine),
    ...attachments.values(),
  ];
}

function servicesIn(world, tagsOf) {
  const nameOf = (id) =>
    [...world.services, ...world.serviceNetworks, ...world.targetGroups].find((row) => row.id === id)?.name;
  const groupsOf = ({ defaultAction }) =>
    defaultAction.forward?.targetGroups.map((group) => nameOf(group.targetGroupIdentifier));
  return [
    ...[...world.services, ...world.serviceNetworks].map(
      (row) => `${row.name} ${row.authType} ${row.policy} ${tagsOf(row)}`,
    ),
    ...world.targetGroups.map(
      (row) =>
        `${row.name} ${row.targets
          .filter(({ state }) => state !== 'DRAINING')
          .map(({ id }) => id)
          .sort()} ${tagsOf(row)}`,
    ),
    ...world.listeners.map((row) => `listener ${nameOf(row.service)} ${row.port} ${groupsOf(row)} ${tagsOf(row)}`),
    ...[...world.serviceAssociations, ...world.vpcAssociations].map(
      (row) => `in ${nameOf(row.network)} ${row.state} ${row.securityGroups} ${tagsOf(row)}`,
    ),
  ];
}
