import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Context, type Call, type Elsewhere, type Faults, type Organization, type Quotas } from './context';
import { addElsewhere } from './elsewhere';
import type { World } from './kinds/index';
import { Buckets } from './rates';
import { answer, readCall, refusal, type Reply } from './services';
import { openStorage } from './storage';
import { AwsError } from './wire';

export interface SandboxOptions {
  port?: number;
  /** Where the state is kept between runs. */
  file?: string;
  faults?: Faults;
  organization?: Organization;
  /** Those that are raised above AWS's defaults. */
  quotas?: Partial<Quotas>;
  /** What other tools have made. DHCP option sets and VPN gateways are created; the rest can be routed to. */
  elsewhere?: readonly Elsewhere[];
}

export interface Sandbox {
  url: string;
  world: World;
  /** May be changed while it runs. */
  faults: Faults;
  calls: Call[];
  close(): Promise<void>;
}

const DEFAULT_QUOTAS: Quotas = {
  vpcs_per_region: 5,
  subnets_per_vpc: 200,
  pools_per_scope: 50,
  scopes: 5,
  ipv4_blocks_per_vpc: 5,
  addresses_per_region: 5,
  nat_gateways_per_zone: 5,
  gateway_endpoints_per_region: 20,
  peerings_per_vpc: 50,
  peering_requests: 25,
  transit_gateways_per_region: 5,
  tables_per_transit_gateway: 20,
  routes_per_transit_gateway: 10_000,
  attachments_per_transit_gateway: 5000,
  peerings_per_transit_gateway: 50,
  accounts: 10,
};
const THROTTLED: Record<string, [string, number]> = {
  ec2: ['RequestLimitExceeded', 503],
  organizations: ['TooManyRequestsException', 400],
  ram: ['ThrottlingException', 429],
  sts: ['Throttling', 400],
  'vpc-lattice': ['ThrottlingException', 429],
};

/**
 * EC2, RAM, STS, Organizations and VPC Lattice over their wire protocols. It checks no signature, so it listens on
 * loopback only.
 */
export async function startSandbox({
  port = 0,
  file,
  faults = {},
  organization,
  quotas,
  elsewhere = [],
}: SandboxOptions = {}): Promise<Sandbox> {
  const storage = await openStorage(file);
  addElsewhere(storage.world, elsewhere);
  const calls: Call[] = [];
  const busyIpams = new Set<string>();
  const buckets = new Buckets();
  let saving: NodeJS.Timeout | undefined;

  const handle = async (call: Call): Promise<Reply> => {
    const throttled = faults.throttleEvery && calls.length % faults.throttleEvery === 0 && THROTTLED[call.service];
    if (faults.rateClock && call.service === 'ec2' && !buckets.take(call, faults.rateClock())) call.isOverRate = true;
    const ipam = call.write && !call.isOverRate && call.action.includes('Ipam') ? call.account : undefined;
    const busy = ipam !== undefined && busyIpams.has(ipam);
    if (ipam) busyIpams.add(ipam);
    if (faults.latencyMs) await sleep(faults.latencyMs);
    if (ipam && !busy) busyIpams.delete(ipam);
    if (call.isOverRate) throw new AwsError('RequestLimitExceeded', 'Request limit exceeded.', 503);
    if (throttled) throw new AwsError(throttled[0], 'Rate exceeded', throttled[1]);
    if (busy) throw new AwsError('ConcurrentMutationLimitExceeded', 'Another change to the IPAM is in progress');

    const fault = faults.fail?.(call);
    const injected =
      fault &&
      new AwsError(fault.code ?? 'InternalError', 'The sandbox was told to fail this call', fault.code ? 400 : 500);
    if (fault?.when === 'before') throw injected;
    const limits = { ...DEFAULT_QUOTAS, ...quotas };
    const reply = answer(new Context(storage.world, call, faults, limits, organization, elsewhere));
    if (call.write) saving ??= setTimeout(() => ((saving = undefined), storage.save()), 100);
    if (injected) throw injected;
    return reply;
  };

  const server = createServer(async (request, response) => {
    const call = readCall(request, await text(request).catch(() => ''));
    calls.push(call);
    const reply = await handle(call).catch((error: unknown) =>
      refusal(call, error instanceof AwsError ? error : new AwsError('InvalidRequest', String(error))),
    );
    response.writeHead(reply.status, reply.headers).end(reply.body);
  });
  // A connection that the server closes just as a client reuses it would look like a lost reply.
  server.keepAliveTimeout = 0;
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: unknown) => {
    storage.release();
    throw error;
  });

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    world: storage.world,
    faults,
    calls,
    async close() {
      clearTimeout(saving);
      server.close().closeAllConnections();
      await once(server, 'close');
      storage.save();
      storage.release();
    },
  };
}
