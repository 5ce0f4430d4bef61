import {
  APPLY,
  awsFailure,
  IDS,
  IPAM_POOLS,
  NETWORK,
  rolledOut,
  SHOP,
  summaryOf,
  TODAY,
  vpcs,
  withIpam,
} from '@testing';
import { describe, expect, it } from 'vitest';

const VPC = { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') };
const RESERVATION = { [SHOP]: 'reservations: { r: { cidr: 10.60.0.0/24 } }' };
const RESERVED = 'reserved: { dc: { cidrs: [10.60.0.0/24] } }\n';

/** Keeps the rows that AWS has so far out of every read until a call of this action. */
function hideUntil(aws, action, ...lists) {
  const rows = lists.flatMap((list) => aws.world[list]).filter(({ type }) => type !== 'ipam-pool');
  for (const row of rows) row.hidden = Infinity;
  aws.before(action, () => rows.forEach((row) => (row.hidden = 0)));
}

describe('a block that IPAM refuses after the plan', () => {
  const allocateTo = (aws, type, account) => () =>
    aws.world.allocations.push({
      id: 'alloc-theirs',
      pool: aws.poolNamed('corp/dev').id,
      cidr: '10.60.0.0/25',
      type,
      account,
      region: 'us-east-1',
      tags: {},
    });

  it.each([
    ['CreateVpc', VPC, 'vpc', '999999999999'],
    ['CreateVpc', VPC, 'custom', IDS.shop],
    ['AllocateIpamPoolCidr', RESERVATION, 'custom', IDS.hub],
  ])('in %s names who has it now (%#)', async (action, files, type, account) => {
    const { aws, registry } = await rolledOut(withIpam());
    aws.before(action, allocateTo(aws, type, account));
    expect(await registry.write(files).json(...APPLY)).toMatchObject(
      awsFailure(`IPAM has given 10.60.0.0/25 to alloc-theirs of account ${account}`),
    );
  });

  it('as an exclusion waits, and the next run holds what is left', async () => {
    const { aws, registry } = await rolledOut(withIpam());
    aws.before('AllocateIpamPoolCidr', allocateTo(aws, 'vpc', '999999999999'));
    expect((await registry.append(NETWORK, RESERVED).ok(...APPLY)).changes).toMatchObject([{ status: 'waiting' }]);
    aws.faults.fail = undefined;
    expect((await registry.ok(...APPLY)).changes).toMatchObject([{ after: { cidr: '10.60.0.128/25' } }]);
  });

  it("points to the pool's rules if nothing is in the way", async () => {
    const { aws, registry } = await rolledOut(withIpam());
    aws.before('CreateVpc', () => (aws.poolNamed('corp/dev').max = 20));
    expect(await registry.write(VPC).json(...APPLY)).toMatchObject(awsFailure("check the pool's CIDRs and rules"));
  });

  it('points to the stage that still has to release its exclusion', async () => {
    const pools = IPAM_POOLS.replace('        environment: dev\n', '');
    const { registry } = await rolledOut(withIpam({}, pools, RESERVED.replace('/24', '/20')));
    registry.write(withIpam(VPC, pools));
    expect(await registry.json('apply', '--env', 'dev', '--yes', '--allow-out-of-order')).toMatchObject(
      awsFailure('own exclusion of 10.60.0.0/20 is still in the way; run "cadastre apply --all"'),
    );
    await registry.ok(...APPLY);
  });

  it.each([
    ['vpc', withIpam(VPC), 'CreateVpc'],
    ['reservation', withIpam(RESERVATION), 'AllocateIpamPoolCidr'],
    ['exclusion', withIpam({}, IPAM_POOLS, RESERVED), 'AllocateIpamPoolCidr'],
  ])('is done if it is the very %s, which reads had not shown', async (kind, files, action) => {
    const { aws, registry } = await rolledOut(files);
    const before = aws.world.allocations.length;
    hideUntil(aws, action, 'vpcs', 'allocations');
    expect(await registry.ok(...APPLY)).toMatchObject({ changes: [{ kind, status: 'done' }], findings: [] });
    expect(aws.world.allocations).toHaveLength(before);
  });
});

describe('an allocation that cannot be tagged in its locale', () => {
  it.each([
    ['InvalidID', 'eu-west-1'],
    ['UnauthorizedOperation', 'us-east-1'],
  ])('for %s is last tried in %s', async (code, region) => {
    const { aws, registry } = await rolledOut(withIpam(RESERVATION));
    aws.refuse(code, ({ action }) => action === 'CreateTags');
    await registry.replace(SHOP, 'r:', 'renamed:').json(...APPLY);
    expect(aws.calls.findLast(({ action }) => action === 'CreateTags').region).toBe(region);
  });
});

describe('a retired pool', () => {
  const pool = (keys) => withIpam({}, `{ p: { region: us-east-1, cidrs: [10.60.0.0/16], ${keys} } }`);
  const theirs = ({ pools }) => ({
    id: 'theirs',
    pool: pools[0].id,
    cidr: '10.60.0.0/24',
    type: 'custom',
    account: IDS.hub,
    region: 'us-east-1',
    tags: {},
  });

  it("keeps its share and its ranges while it holds someone else's block", async () => {
    const { aws, registry } = await rolledOut(pool('share_with: [shop]'));
    aws.world.allocations.push(theirs(aws.world));
    const { findings } = await registry.write(pool(`share_with: [shop], retired: ${TODAY}`)).ok(...APPLY);
    expect([aws.writes(), findings.map(({ message }) => message).join()]).toEqual([
      [],
      expect.stringContaining('still holds 10.60.0.0/24'),
    ]);
  });

  it('waits if a block is taken from it at the last moment', async () => {
    const { aws, registry } = await rolledOut(pool(''));
    aws.before('DeprovisionIpamPoolCidr', (world) => world.allocations.push(theirs(world)));
    registry.write(pool(`retired: ${TODAY}`));
    expect((await registry.ok('apply', '--env', 'network', '--yes')).findings).toMatchObject([
      { rule: 'waiting', message: expect.stringContaining('AWS cannot deprovision 10.60.0.0/16 yet') },
    ]);
  });

  it("takes its scope along only once someone else's pool has left that", async () => {
    const other = 'q: { cidrs: [172.16.0.0/16] }, p:';
    const { aws, registry } = await rolledOut(pool('scope: lab'));
    await registry.replace(NETWORK, ' p:', ` ${other}`).ok(...APPLY);
    const hand = aws.byHand(IDS.hub, 'eu-west-1');
    const input = { IpamScopeId: aws.world.pools[0].scope, AddressFamily: 'ipv4' };
    const { IpamPoolId } = (await hand.send('CreateIpamPool', input)).IpamPool;
    registry.replace(NETWORK, 'scope: lab', `scope: lab, retired: ${TODAY}`);
    expect((await registry.ok(...APPLY)).findings).toMatchObject([
      { rule: 'waiting', message: expect.stringContaining(`it still has the pool ${IpamPoolId}`) },
    ]);
    await hand.send('DeleteIpamPool', { IpamPoolId });
    expect(summaryOf(await registry.ok(...APPLY))).toEqual(['delete scope lab']);
    expect(aws.world.scopes).toHaveLength(2);
  });
});

it.each([
  ['DependencyViolation', true],
  ['UnauthorizedOperation', false],
])('a deletion that AWS answers with %s blames what others built: %s', async (code, blames) => {
  const { aws, registry } = await rolledOut(withIpam(VPC));
  aws.refuse(code, ({ action }) => action === 'DeleteVpc');
  await registry.ok('retire', 'shop/us-east-1/a');
  const [{ message }] = (await registry.json(...APPLY)).findings;
  expect([message.includes(code), message.includes('remove that first')]).toEqual([true, blames]);
});
