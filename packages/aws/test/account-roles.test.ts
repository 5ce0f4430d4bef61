import {
  APPLY,
  BACKEND,
  BLOG,
  caller,
  canAssume,
  cloud,
  core,
  CORE,
  enforce,
  example,
  HUB,
  IDS,
  inOrganization,
  joinByHand,
  lambdaOf,
  LEDGER,
  LEDGER_VPCS,
  newAccount,
  orders,
  ORG,
  organized,
  RETIRED,
  saying,
  Scratch,
  SHOP,
  small,
  TO_LAMBDA,
  UNITS,
  vpcs,
} from '@testing';
import { describe, expect, it } from 'vitest';

const exported = (files, format = 'iam') => new Scratch(files).ok('export', format);
const actionsOf = ({ Statement }) => [...new Set(Statement.flatMap(({ Action }) => Action))].sort();
const ASKING = organized({ [LEDGER]: newAccount('unit: lab-unit'), [LEDGER_VPCS]: vpcs(small('b', 1)) });

describe('the management account', () => {
  it('has no role unless the registry asks for accounts', async () => {
    for (const format of ['iam', 'cloudformation'])
      expect(JSON.stringify(await exported(organized(), format))).not.toMatch(
        /(plan|apply)-accounts|CreateAccount|management\.json|vpc-lattice/,
      );
  });

  it('has roles that can only list, create and move accounts', async () => {
    const { plan, apply } = (await exported(ASKING)).management_account;
    expect(actionsOf(plan).filter((action) => !action.startsWith('organizations:List'))).toEqual([]);
    expect(actionsOf(apply).filter((action) => !/^organizations:(List|Describe)/.test(action))).toEqual([
      'iam:CreateServiceLinkedRole',
      'organizations:CreateAccount',
      'organizations:MoveAccount',
      'organizations:TagResource',
    ]);
    const moving = apply.Statement.filter(({ Action }) => Action.includes('organizations:MoveAccount'));
    expect(moving.filter(({ Resource }) => /^\*$|:account\//.test(Resource))).toMatchObject([
      { Condition: { StringEquals: { 'aws:ResourceTag/cadastre:registry': 'cadastre' } } },
    ]);
  });

  it('lets in the stage network, and the plans to read', async () => {
    const {
      github,
      management_account: { names, trust },
    } = await exported(ASKING);
    const callers = Object.entries({ plan: github.plan, ...github.apply });
    const callersOf = (kind) =>
      callers
        .filter(([, runner]) =>
          canAssume(runner, { arn: `arn:aws:iam::${ORG.management}:role/${names[kind]}`, trust: trust[kind] }),
        )
        .map(([name]) => name);
    expect([callersOf('plan'), callersOf('apply')]).toEqual([['plan', 'network'], ['network']]);
  });
});

it('roles that are exported before the account has its id serve it afterwards', async () => {
  const aws = await cloud(inOrganization());
  const registry = aws.registry(ASKING);
  const [iam, { templates }] = [await exported(ASKING), await exported(ASKING, 'cloudformation')];
  expect(JSON.stringify([iam, templates])).not.toContain('@example.com');
  expect(JSON.stringify(templates['stackset-dev.json'])).toContain(UNITS.lab);
  enforce(aws, iam);
  for (const command of [['plan', '--live'], APPLY, ['pin'], APPLY, ['drift']]) await registry.ok(...command);
  const [{ account }] = aws.world.vpcs;
  expect(
    canAssume(iam.github.apply.dev, {
      arn: `arn:aws:iam::${account}:role/cadastre-apply`,
      trust: iam.trust.apply.ledger,
    }),
  ).toBe(true);
});

it('the export warns of a new account that no StackSet reaches', async () => {
  const { findings } = await exported(organized({ [LEDGER]: newAccount('unit: prod-unit') }), 'cloudformation');
  expect(findings).toContainEqual(expect.objectContaining(saying('no-unit', 'ledger has no id yet')));
});

it('doctor tries the roles in the management account, and passes over an account without an id', async () => {
  const aws = await cloud(inOrganization());
  const doctor = () => aws.registry(ASKING).json('doctor', '--only', 'aws');
  expect((await doctor()).checks.filter(({ name }) => name.startsWith('management'))).toMatchObject([
    { status: 'ok' },
    { status: 'ok' },
  ]);
  aws.faults.noRoles = [ORG.management];
  expect((await doctor()).findings).toMatchObject(
    ['apply', 'plan'].map((kind) => saying('role', `cadastre-${kind}-accounts`)),
  );
});

it('with the roles that are exported at each step, services are built, changed and removed, and then the roles are as before', async () => {
  const aws = await cloud(inOrganization());
  const bare = { [HUB]: '', [SHOP]: BACKEND, [BLOG]: caller('') };
  const registry = aws.registry(organized(bare));
  const before = await registry.ok('export', 'iam');
  async function rollOut(files) {
    registry.write(files).commit();
    enforce(aws, await registry.ok('export', 'iam'));
    for (const command of [APPLY, ['reach', 'blog/us-east-1/web', '--live']])
      expect((await registry.ok(...command)).findings).toEqual([]);
  }
  await rollOut({ [SHOP]: BACKEND + orders(`allow: organization, ${TO_LAMBDA}`) });
  await rollOut({ [HUB]: core(), [SHOP]: BACKEND + orders(), [BLOG]: caller() });
  aws.faults.fail = undefined;
  await joinByHand(aws, IDS.blog, aws.world.serviceNetworks[0]);
  const changed = `networks: [${CORE}], allow: [shop], port: 443, target: { ips: [10.60.0.10], vpc: back }`;
  await rollOut({ [HUB]: core('share_with: [shop]'), [SHOP]: BACKEND + orders(changed), [BLOG]: caller('') });
  await rollOut({ [HUB]: core(RETIRED), [SHOP]: BACKEND + orders(`${changed}, ${RETIRED}`) });
  await rollOut(bare);
  expect([aws.world.vpcAssociations, aws.world.serviceNetworks, await registry.ok('export', 'iam')]).toEqual([
    [],
    [],
    before,
  ]);
});

it("the central account's role builds services only once it has one, which the review says, and fits IAM's limits", async () => {
  const repo = example();
  repo.commit();
  const sizesOf = ({ ipam_account, member }) => [ipam_account, member].map(({ apply }) => JSON.stringify(apply).length);
  const before = await repo.ok('export', 'iam');
  expect([Math.max(...sizesOf(before)) <= 6144, before.findings]).toEqual([true, []]);
  expect(actionsOf(before.ipam_account.apply)).not.toContain('vpc-lattice:CreateService');

  repo.append(
    'accounts/network/us-east-1.yaml',
    orders(`allow: organization, target: { lambda: "${lambdaOf(IDS.hub)}" }`),
  );
  expect((await repo.run('review', '--base', 'main')).out).toContain(
    '`network` has yet to build this part of VPC Lattice',
  );
  const after = await repo.ok('export', 'iam');
  expect(actionsOf(after.ipam_account.apply)).toContain('vpc-lattice:CreateService');
  expect([Math.max(...sizesOf(after)) <= 10_240, after.findings]).toMatchObject([
    true,
    [saying('policy-size', 'inline'), { rule: 'policy-size' }],
  ]);
});
