import {
  ALB,
  BACKEND,
  BLOG,
  caller,
  CALLER,
  central,
  CORE,
  core,
  HUB,
  IDS,
  lambdaOf,
  LEDGER,
  LEDGER_VPCS,
  LIVE,
  NETWORK,
  newAccount,
  onBranch,
  ORDERS,
  orders,
  plain,
  saying,
  Scratch,
  SHOP,
  TO_LAMBDA,
  TODAY,
} from '@testing';
import { describe, expect, it } from 'vitest';

const check = (files) => new Scratch(central(files)).json('check');
const withTarget = (target, vpcs = BACKEND) => ({
  [SHOP]: vpcs + orders(`allow: organization, target: { ${target} }`),
});
const allowing = (allow) => ({ [SHOP]: orders(`allow: ${allow}, ${TO_LAMBDA}`) });
const named = (name) => ({ [SHOP]: orders().replace('orders:', `${name}:`) });
const groups = (count) => Array.from({ length: count }, (_, i) => `sg-0a1b2c3${i}`);

it('passes the central model', async () => {
  expect(await check({})).toMatchObject({ code: 0, findings: [] });
});

it.each([
  ['no allow', { [SHOP]: orders(TO_LAMBDA) }, 'invalid-value', 'say who may call'],
  ['a mistyped allow', allowing('anyon'), 'unknown-principal', 'did you mean "anyone"'],
  ['a role', allowing('["arn:aws:iam::333333333333:role/caller"]'), 'unknown-principal', 'for a role name its account'],
  ['anyone among others', allowing('[anyone, blog]'), 'allow', 'limits nothing'],
  [
    'a mistyped share, once',
    { [HUB]: core('share_with: [dev-unit, blgo]') },
    'unknown-principal',
    'did you mean "blog"',
  ],
  [
    'a share with another organisation',
    { [HUB]: core('share_with: [dev-unit, "arn:aws:organizations::999999999999:organization/o-zzzzzzzzzz"]') },
    'external-share',
    'stay inside',
  ],
  ...['Orders', 'or', 'svc-orders', 'or--ders', 'o'.repeat(41)].map((name) => [
    `the name ${name}`,
    named(name),
    'service-name',
    '3 to 40',
  ]),
  ["a VPC's name", { [SHOP]: BACKEND + named('back')[SHOP] }, 'duplicate-name', 'both vpcs and services'],
  [
    'a name of both an account and a unit',
    { ...allowing('[dev-unit]'), [HUB]: '', [BLOG]: '', 'accounts/dev-unit/account.yaml': newAccount() },
    'ambiguous-principal',
    'both an account and a unit',
  ],
  [
    'more accounts than a policy holds',
    allowing(`[${Array.from({ length: 300 }, (_, i) => 500000000000 + i)}]`),
    'allow',
    '10 KB',
  ],
  [
    'a third service on a load balancer',
    {
      [SHOP]: `${BACKEND}services:\n${['one', 'two', 'zed'].map((name) => `  ${name}: { allow: [], target: { alb: "${ALB}", vpc: back } }\n`).join('')}`,
    },
    'target',
    'allows a load balancer two',
  ],
  ['no target', withTarget(''), 'target', 'exactly one'],
  ['two targets', withTarget(`alb: "${ALB}", ips: [10.60.0.10], vpc: back`), 'target', 'alb and ips'],
  ["another account's function", withTarget(`lambda: "${lambdaOf(IDS.blog)}"`), 'target', `is in account ${IDS.blog}`],
  [
    "another region's load balancer",
    withTarget(`alb: "${ALB.replace('us-east-1', 'us-west-2')}", vpc: back`),
    'target',
    'us-west-2',
  ],
  ['a function in a VPC', withTarget(`lambda: "${lambdaOf(IDS.shop)}", vpc: back`), 'target', 'has no "vpc"'],
  ['addresses without a VPC', withTarget('ips: [10.60.0.10]'), 'target', 'needs "vpc"'],
  ['a mistyped VPC', withTarget('ips: [10.60.0.10], vpc: bakc'), 'unknown-entry', 'did you mean "back"'],
  ["another account's VPC", withTarget(`ips: [10.60.1.10], vpc: ${CALLER}`), 'target', "not in the service's account"],
  [
    'a retired VPC',
    withTarget('ips: [10.60.0.10], vpc: back', BACKEND.replace('{ cidr', `{ retired: ${TODAY}, cidr`)),
    'target',
    'retire the service too',
  ],
  [
    'a record without an id',
    withTarget('ips: [172.16.0.10], vpc: old', 'existing:\n  old: { cidr: 172.16.0.0/24 }\n'),
    'target',
    'give it its id',
  ],
  ['no address', withTarget('ips: [], vpc: back'), 'target', 'has no address'],
  ['a range', withTarget('ips: [10.60.0.0/28], vpc: back'), 'target', 'no single address'],
  ['an address outside', withTarget('ips: [10.60.1.10], vpc: back'), 'target', 'not in shop/us-east-1/back'],
  ['both families', withTarget('ips: [10.60.0.10, "fd80::10"], vpc: back'), 'target', 'both families'],
  [
    'a mistyped network',
    { [BLOG]: caller('service_network: hub/us-east-1/cor') },
    'unknown-entry',
    `did you mean "${CORE}"`,
  ],
  [
    'a network of another region',
    { 'accounts/blog/eu-west-1.yaml': caller().replace('1.0/24', '2.0/24') },
    'service-network',
    'only within a region',
  ],
  [
    'a network that is not shared',
    { [HUB]: core('share_with: [shop]') },
    'service-network',
    'have @example/network add',
  ],
  [
    'groups without a network',
    { [BLOG]: caller(`security_groups: [${groups(1)}]`) },
    'service-network',
    'add service_network',
  ],
  [
    'six groups',
    { [BLOG]: caller(`service_network: ${CORE}, security_groups: [${groups(6)}]`) },
    'service-network',
    'AWS takes 5',
  ],
  [
    'a region that the account lacks',
    { 'accounts/hub/account.yaml': `id: "${IDS.hub}"\nenvironment: network\nowner: x\nregions: [eu-west-1]` },
    'account-region',
    CORE,
  ],
  [
    'a function in an account to come',
    { [LEDGER]: newAccount(), [LEDGER_VPCS]: orders() },
    'target',
    'cannot exist yet',
  ],
])('refuses %s', async (_, files, rule, text) => {
  expect(await check(files)).toMatchObject({
    code: 1,
    findings: [{ ...saying(rule, text), line: expect.any(Number) }],
  });
});

it('refuses the organisation where the registry has none', async () => {
  const { findings } = await new Scratch(plain(undefined, allowing('organization'))).json('check');
  expect(findings).toMatchObject([saying('unknown-principal', 'add an "organization" section')]);
});

it('warns of a zone without VPC Lattice, and of quotas', async () => {
  const subnets = 'subnets: { a: { cidr: 10.60.1.0/26, zone: use1-az3 } }';
  const repo = new Scratch(
    central({ [BLOG]: caller(`service_network: ${CORE}, ${subnets}`), [SHOP]: caller().replace('1.0/24', '2.0/24') }),
  );
  repo.replace(NETWORK, 'use1-az4', 'use1-az3');
  expect((await repo.append(NETWORK, 'quotas: { vpcs_per_service_network: 1 }\n').ok('check')).findings).toMatchObject([
    saying('service-network', 'not in use1-az3'),
    saying('quota', 'has 2 VPCs'),
  ]);
});

it('warns of an address in none of the subnets', async () => {
  for (const vpcs of [BACKEND, 'vpcs:\n  back: { cidr: 10.60.0.0/24 }\n'])
    expect(await check(withTarget('ips: [10.60.0.200], vpc: back', vpcs))).toMatchObject({
      code: 0,
      findings: [saying('target', 'in no subnet')],
    });
});

describe('with a base', () => {
  const errorsAfter = (base, change) => onBranch(central(base)).write(change).errors('check', '--base', 'main');

  it('refuses to join a network that is not shared', async () => {
    expect(await errorsAfter({ [HUB]: core('share_with: [shop]'), [BLOG]: caller('') }, { [BLOG]: caller() })).toEqual([
      'service-network',
    ]);
  });

  it('warns once of an account that the registry does not know', async () => {
    const findingsFrom = async (base) =>
      (await onBranch(central(base)).write(allowing('[blog, "999999999999"]')).ok('check', '--base', 'main')).findings;
    expect([await findingsFrom({}), await findingsFrom(allowing('["999999999999"]'))]).toMatchObject([
      [saying('allow', 'check the id')],
      [],
    ]);
  });

  it('refuses a date that would cut the quarantine short', async () => {
    expect(await errorsAfter({}, { [HUB]: core('retired: 2026-01-01') })).toEqual(['retired-date']);
  });

  it('refuses to leave a network for one that cannot be built yet', async () => {
    const change = {
      [LEDGER]: newAccount(),
      [LEDGER_VPCS]: core(),
      [BLOG]: caller('service_network: ledger/us-east-1/core'),
    };
    expect([await errorsAfter({}, change), await errorsAfter({ [BLOG]: caller('') }, change)]).toEqual([
      ['service-network'],
      [],
    ]);
  });
});

describe('between two environments', () => {
  const SHARED = { [HUB]: core('share_with: [dev-unit, prod-unit]') };
  const FROM_PROD = { [LIVE]: caller().replace('1.0/24', '2.0/24') };
  const waiving = (subject, more = '') => ({
    'environments/prod.yaml': `after: dev\nwaivers: [{ rule: isolation, subject: ${subject}, reason: x, expires: 2027-03-31 }]\n${more}`,
  });

  it('a call is isolation, which a waiver for either end in the later stage lifts', async () => {
    expect((await check({ ...SHARED, ...FROM_PROD })).findings).toMatchObject([
      {
        subject: ORDERS,
        severity: 'error',
        ...saying('isolation', `live/us-east-1/web of prod may call ${ORDERS} of dev`),
      },
    ]);
    for (const subject of [ORDERS, 'live/us-east-1/web'])
      expect((await check({ ...SHARED, ...FROM_PROD, ...waiving(subject) })).findings).toEqual([]);
  });

  it('sharing one central network is not, while the policies keep them apart', async () => {
    const files = { ...SHARED, ...FROM_PROD, [SHOP]: orders().replace('organization', '[dev-unit]') };
    expect((await check(files)).findings).toEqual([]);
  });

  it("being in the other's network is", async () => {
    const files = { [LIVE]: core(), [BLOG]: caller('service_network: live/us-east-1/core') };
    expect((await check(files)).findings).toMatchObject([{ rule: 'isolation', subject: CALLER }]);
  });

  it('never_reach sees the call, and protected_reach its closing', async () => {
    const files = (rule) => ({ ...SHARED, ...FROM_PROD, ...waiving(ORDERS, `policy: { ${rule} }`) });
    expect((await check(files('never_reach: { environments: [dev] }'))).findings).toMatchObject([
      { rule: 'never_reach', subject: ORDERS },
    ]);
    const repo = onBranch(central(files('protected_reach: {}'))).replace(SHOP, 'organization', '[dev-unit]');
    expect(await repo.errors('check', '--base', 'main')).toEqual(['protected_reach']);
  });
});

it('open_services points at allow', async () => {
  const files = { ...allowing('anyone'), 'environments/dev.yaml': 'policy: { open_services: {} }' };
  expect((await check(files)).findings).toMatchObject([{ rule: 'open_services', file: SHOP, line: 2, column: 13 }]);
});
