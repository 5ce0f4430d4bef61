// What a rollout reads, and what it does not read twice.
import { BLOG, cloud, IDS, LIVE, networkFiles, plain, REGIONS, SHOP, vpcs, withGenerated } from '@testing';
import { Forge, runWorkflow, setUpAsDocumented } from '@testing/github';
import { describe, expect, it } from 'vitest';

async function rolledOut(files) {
  const [forge, aws] = [await Forge.start(await withGenerated(files)), await cloud()];
  setUpAsDocumented(forge, ['network', 'dev', 'prod'], IDS.hub);
  await runWorkflow(forge, 'rollout', { aws });
  aws.calls.length = 0;
  return { forge, aws };
}

const actionsIn = (calls, wanted) => calls.filter(({ account }) => account === wanted).map(({ action }) => action);
function repeatsIn(calls, wanted) {
  const made = calls
    .filter(({ account }) => account === wanted)
    .map(({ region, role, action }) => `${region} ${role} ${action}`);
  return made.filter((call, i) => made.indexOf(call) < i);
}

it('for one new VPC, no job reads another account twice, and those of other stages are asked only for their VPCs', async () => {
  const member = (n, account) => ({ n, account, segment: 'all' });
  const network = { regions: ['us-east-1'], segments: { all: ['all'] } };
  const before = { b: member(2, 'blog'), c: member(3, 'live') };
  const { forge, aws } = await rolledOut(networkFiles({ ...network, vpcs: before }));
  forge.merge(forge.open({ [SHOP]: networkFiles({ ...network, vpcs: { ...before, a: member(1, 'shop') } })[SHOP] }));

  const { commands } = await runWorkflow(forge, 'rollout', { aws });
  expect([aws.world.vpcs.length, commands.filter(({ code }) => code !== 0)]).toEqual([3, []]);
  const callsOf = (start) => commands.find(({ line }) => line.startsWith(start)).calls;
  const applying = callsOf('bot apply --env dev');
  expect(actionsIn(applying, IDS.live)).toEqual([
    'GetCallerIdentity',
    ...Object.keys(REGIONS).map(() => 'DescribeVpcs'),
  ]);
  expect(actionsIn(applying, IDS.blog)).toContain('DescribeRouteTables');
  expect(repeatsIn(applying, IDS.blog)).toEqual([]);
  expect(actionsIn(callsOf('bot plan --env prod'), IDS.live)).toContain('DescribeRouteTables');
  expect(repeatsIn(callsOf('bot plan --env prod'), IDS.live)).toEqual([]);
  expect(
    actionsIn(callsOf('bot plan --env prod'), IDS.hub).filter((name) => name === 'GetCallerIdentity'),
  ).toHaveLength(1);
});

it('a VPC that someone builds in another stage after the approval still stops the block', async () => {
  const { forge, aws } = await rolledOut(plain());
  forge.merge(forge.open({ [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }));
  await aws.connect(forge.job()).ok('bot', 'plan', '--env', 'network');
  const [planning, applying] = [aws.connect(forge.job()), aws.connect(forge.job())];
  await planning.ok('bot', 'plan', '--env', 'dev');
  await aws.byHand(IDS.live).vpc('10.60.0.128/25');
  applying.env.CADASTRE_PLAN = planning.outputs().plan;
  expect([await applying.errors('bot', 'apply', '--env', 'dev'), aws.world.vpcs.length]).toEqual([['live-overlap'], 1]);
});

describe('a stage with nothing to approve is read again under its lock', () => {
  const FILES = plain(undefined, { [BLOG]: vpcs('b: { cidr: 10.60.1.0/24 }'), [LIVE]: '' });

  it('if the records of rollouts were written while it was read, even back to what they were', async () => {
    const { forge, aws } = await rolledOut(FILES);
    aws.before('DescribeSubnets', () => {
      const ref = 'refs/heads/cadastre/state';
      forge.origin.git('update-ref', ref, forge.origin.git('commit-tree', '-p', ref, '-m', 'Shard', `${ref}^{tree}`));
    });
    await aws.connect(forge.job()).ok('bot', 'plan', '--env', 'dev');
    expect(aws.count('DescribeSubnets')).toBe(2);
  });

  it('if the last run there did not finish, since the first read may have lagged', async () => {
    const { forge, aws } = await rolledOut(FILES);
    const [planning, applying] = [aws.connect(forge.job()), aws.connect(forge.job())];
    const [vpc] = aws.world.vpcs;
    vpc.tags.Name = 'edited';
    await planning.ok('bot', 'plan', '--env', 'dev');
    applying.env.CADASTRE_PLAN = planning.outputs().plan;
    aws.goDark(1, 'after');
    await applying.run('bot', 'apply', '--env', 'dev');

    aws.calls.length = 0;
    aws.before('DescribeSubnets', () => aws.count('DescribeSubnets') > 1 && (vpc.tags.Name = 'seen late'));
    const next = aws.connect(forge.job());
    await next.ok('bot', 'plan', '--env', 'dev');
    expect(next.outputs().plan).toBeTruthy();
  });

  it('if AWS is still at work there', async () => {
    const { forge, aws } = await rolledOut(FILES);
    Object.assign(aws.world.vpcs[0], { state: 'pending', next: { state: 'available', reads: 2 } });
    await aws.connect(forge.job()).ok('bot', 'plan', '--env', 'dev');
    expect(aws.world.vpcs[0].state).toBe('available');
  });
});
