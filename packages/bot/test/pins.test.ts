import {
  cloud,
  EMAIL,
  IDS,
  inOrganization,
  LEDGER,
  LEDGER_VPCS,
  newAccount,
  organized,
  SHOP,
  vpcs,
  withGenerated,
} from '@testing';
import { Forge, runWorkflow, setUpAsDocumented } from '@testing/github';
import { expect, it } from 'vitest';

async function start(files, faults = {}) {
  const forge = await Forge.start(await withGenerated(organized(files)));
  setUpAsDocumented(forge, ['network', 'dev', 'prod'], IDS.hub);
  const aws = await cloud({ ...inOrganization(), faults });
  async function rollOut() {
    const { jobs, commands } = await runWorkflow(forge, 'rollout', { aws });
    const pinning = commands.filter(({ line }) => line.startsWith('bot pin'));
    return { jobs, pinning, opened: pinning.flatMap(({ opened }) => opened) };
  }
  return { forge, aws, rollOut };
}

it("the rollout opens one pull request for a new account's id, and builds its VPC once that is merged", async () => {
  const { forge, aws, rollOut } = await start();
  const request = forge.open({ [LEDGER]: newAccount(), [LEDGER_VPCS]: vpcs('books: { size: 24 }') });
  const rival = forge.open({ [SHOP]: vpcs('a: { size: 24 }') });
  const pinsOf = async (pull) => (await forge.review(pull)).allocations.map(({ cidr }) => cidr);
  expect([await pinsOf(request), await pinsOf(rival)]).toEqual([['10.60.0.0/24'], ['10.60.1.0/24']]);
  forge.merge(request);

  const { jobs, opened } = await rollOut();
  const [{ id }] = aws.world.accounts;
  expect([jobs['stage-prod'], opened, aws.world.vpcs]).toMatchObject([
    'success',
    [{ title: 'Pin the id of ledger' }],
    [],
  ]);
  expect(forge.commentsOn(opened[0].pull)).toEqual([
    expect.stringMatching(new RegExp(`Passed[^]*Is pinned\\*\\* as ${id}`)),
  ]);

  forge.merge(opened[0].pull);
  expect((await rollOut()).pinning).toEqual([]);
  expect(aws.world.vpcs).toMatchObject([{ account: id, blocks: [{ cidr: '10.60.0.0/24' }] }]);
});

it("one account that cannot be created does not hold up another's id", async () => {
  const { aws, rollOut } = await start({
    [LEDGER]: newAccount(),
    'accounts/other/account.yaml': newAccount('', 'other@example.com'),
  });
  aws.refuse('InvalidInputException', ({ action, body }) => action === 'CreateAccount' && body.includes(EMAIL));
  expect(await rollOut()).toMatchObject({
    jobs: { 'stage-network': 'failure' },
    opened: [{ title: 'Pin the id of other' }],
  });
});

it("it pins Amazon's block in the same way, with what is carved from it", async () => {
  const subnets = 'subnets: { s: { cidr: 10.60.0.0/26, zone: use1-az1, ipv6: true } }';
  const { forge, aws, rollOut } = await start({
    [SHOP]: vpcs(`a: { cidr: 10.60.0.0/24, blocks: { v6: { size: 56, source: amazon } }, ${subnets} }`),
  });
  const { opened } = await rollOut();
  expect(opened).toMatchObject([{ title: "Pin Amazon's blocks for shop" }]);
  forge.merge(opened[0].pull);
  await rollOut();
  expect(aws.world.subnets[0].ipv6).toMatchObject([{ cidr: aws.world.vpcs[0].blocks[1].cidr.replace('/56', '/64') }]);
});
