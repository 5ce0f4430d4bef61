// An apply under EC2's token buckets, beside the least time that any client could take. `npm run bench -- rates` runs it.
import { BIN, cloud, Scratch } from '@testing';
import { expect, it } from 'vitest';
import { report, sideBySide } from './measure.js';
import { wiredFleet } from './registries.js';

const ACCOUNTS = 200;
const [LATENCY, WAIT] = [0.05, 10];
/** Each needs the one before. AWS then takes its time over the VPC, the accepted attachment and the association. */
const CHAIN = {
  calls: [
    'CreateVpc',
    'CreateSubnet',
    'CreateTransitGatewayVpcAttachment',
    'AcceptTransitGatewayVpcAttachment',
    'AssociateTransitGatewayRouteTable',
  ],
  waits: 3,
};
const WRITES = { capacity: 50, refill: 5 };

/** The last VPC gets its token for the hub's acceptance only this late, and has the whole chain to go through besides. */
const BOUND = (ACCOUNTS - WRITES.capacity) / WRITES.refill + CHAIN.waits * WAIT + CHAIN.calls.length * LATENCY;

it('times the apply', { timeout: 1_800_000 }, async () => {
  const registry = new Scratch(wiredFleet(ACCOUNTS, ['dev']));
  let aws;
  const withHubBuilt = async () => {
    aws = await cloud();
    await aws.connect(registry).ok('apply', '--env', 'network', '--yes');
    aws.calls.length = 0;
    const rateClock = () => performance.now() / 1000;
    Object.assign(aws.faults, { latencyMs: LATENCY * 1000, stateMs: WAIT * 1000, rateClock });
    return { AWS_ENDPOINT_URL: aws.url };
  };
  const command = [process.execPath, BIN, 'apply', '--env', 'dev', '--yes'];
  const { apply } = await sideBySide(3, { apply: { cwd: registry.dir, command, before: withHubBuilt } });

  const passed = aws.calls.filter(({ isOverRate }) => !isOverRate);
  expect(CHAIN.calls.filter((action) => passed.filter((call) => call.action === action).length < ACCOUNTS)).toEqual([]);
  expect(passed.length).toBeLessThan(aws.calls.length);
  report('`apply`, 200 wired and attached VPCs, throttled', apply, 'the bound', { seconds: BOUND }, 1.5);
});
