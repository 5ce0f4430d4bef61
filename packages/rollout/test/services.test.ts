import {
  ALB,
  answeredBy,
  APPLY,
  BACKEND,
  BLOG,
  caller,
  CALLER,
  central,
  cloud,
  core,
  CORE,
  DEATHS,
  HUB,
  IDS,
  inOrganization,
  joinByHand,
  lambdaOf,
  latticeByHand,
  lets,
  LIVE,
  marksOn,
  networkByHand,
  offerByHand,
  orders,
  ORDERS,
  ORG,
  organized,
  pipeline,
  rulesOf,
  running,
  saying,
  serviceByHand,
  shareByHand,
  SHOP,
  summaryOf,
  TO_LAMBDA,
  UNITS,
} from '@testing';
import { describe, expect, it } from 'vitest';

const WEB = '10.60.1.0/24';
const REVIEW = ['review', '--base', 'main'];
const principal = (account, ...units) => ({
  account,
  organization: ORG.id,
  path: `${[ORG.id, 'r-ab12', ...units].join('/')}/`,
});
const BLOGS = principal(IDS.blog, UNITS.dev);
const answers = ({ world }) => answeredBy(world, WEB, 'orders', BLOGS);
const built = (files, options = {}) => running(files, { ...inOrganization(), ...options });

/** The same without git, where nothing is reviewed. */
async function applied(files) {
  const aws = await cloud(inOrganization());
  const repo = aws.registry(files);
  await repo.ok(...APPLY);
  return { aws, repo };
}

const offering = (keys) => orders(`networks: [${CORE}], allow: organization, ${keys}`);

/** Returns a list that gets each call, from now on, before which the service did not answer. */
function watchForGaps(aws) {
  const gaps = [];
  aws.faults.fail = ({ action }) => void (answers(aws).length === 0 && gaps.push(action));
  return gaps;
}

describe('a call gets through', () => {
  const inConsumer = (provider) => ({
    [HUB]: '',
    [SHOP]: '',
    [`accounts/${provider}/us-east-1.yaml`]: orders(
      `networks: [blog/us-east-1/core], allow: [blog], target: { lambda: "${lambdaOf(IDS[provider])}" }`,
    ),
    [BLOG]: core(`share_with: [${provider}]`) + caller('service_network: blog/us-east-1/core'),
  });
  it.each([
    ['a central network', {}, lambdaOf(IDS.shop)],
    ["the consumer's network", inConsumer('shop'), lambdaOf(IDS.shop)],
    ["the consumer's network, to a service of an earlier stage", inConsumer('hub'), lambdaOf(IDS.hub)],
    ['a load balancer', { [SHOP]: BACKEND + offering(`target: { alb: "${ALB}", vpc: back }`) }, ALB],
    [
      'an address',
      { [SHOP]: BACKEND + offering('target: { ips: [10.60.0.10], vpc: back, port: 8080 }') },
      '10.60.0.10',
    ],
  ])('%s', async (_, files, target) => {
    const { aws, repo, ship } = await pipeline(organized(), {
      ...inOrganization(),
      faults: { lateReads: 1, slowStates: 1, pageSize: 1 },
    });
    repo.write(central(files));
    const { review } = await ship();
    expect(answers(aws)).toEqual([target]);
    expect(review).toMatchObject({
      monthly_cost: 18.25,
      reach: { opened: [{ from: CALLER, via: 'service', to_kind: 'service' }] },
    });
    expect(aws.world.shares.map(({ external }) => external)).not.toContain(true);
    await repo.ok('drift');
  });
});

it('addresses that speak TLS are checked over TLS', async () => {
  const { aws } = await applied(
    central({ [SHOP]: BACKEND + offering('target: { ips: [10.60.0.10], vpc: back, port: 443 }') }),
  );
  expect(aws.world.targetGroups[0].config).toMatchObject({
    protocol: 'HTTPS',
    healthCheck: { enabled: true, protocol: 'HTTPS' },
  });
});

describe('auth', () => {
  const CALLERS = {
    unsigned: undefined,
    stranger: { account: '999999999999', organization: 'o-zzzzzzzzzz', path: `o-zzzzzzzzzz/r-zz99/${UNITS.dev}/` },
    blog: BLOGS,
    nested: principal('555555555555', UNITS.lab, UNITS.dev, 'ou-ab12-44444444'),
    live: principal(IDS.live, UNITS.prod),
  };
  const letThrough = (row) => Object.keys(CALLERS).filter((name) => lets(row, CALLERS[name]));

  it.each([
    ['anyone', Object.keys(CALLERS)],
    ['organization', ['blog', 'nested', 'live']],
    ['[dev-unit]', ['blog', 'nested']],
    ['[blog, prod-unit]', ['blog', 'live']],
    ['[]', []],
  ])('with %s lets through just those', async (allow, names) => {
    const { aws, repo } = await applied(central({ [SHOP]: orders(`allow: ${allow}, ${TO_LAMBDA}`) }));
    expect(letThrough(aws.world.services[0])).toEqual(names);
    expect(letThrough(aws.world.serviceNetworks[0])).toEqual(['blog', 'nested']);
    expect((await repo.ok('plan', '--live')).changes).toEqual([]);
  });

  it('is open at no moment of a rollout', async () => {
    const { aws, repo } = await pipeline(central(), inOrganization());
    const open = new Set();
    aws.faults.fail = () => {
      for (const row of [...aws.world.services, ...aws.world.serviceNetworks])
        if (lets(row, undefined)) open.add(row.name);
    };
    await repo.ok(...APPLY);
    expect([answers(aws).length, open.size]).toEqual([1, 0]);
  });

  it('is in the review, with a warning where it is open', async () => {
    const { repo } = await built(central());
    expect((await repo.run(...REVIEW)).out).not.toContain('Who may call');
    repo.write({ [HUB]: core('share_with: [dev-unit], allow: [shop]') });
    const narrowed = (await repo.run(...REVIEW)).out;
    expect(narrowed).toContain(
      `| \`${ORDERS}\` | the whole organisation | \`${CORE}\`, which allows \`shop\` | no VPC yet |`,
    );
    expect(narrowed).toContain(`\`${CALLER}\` no longer reaches the service \`${ORDERS}\``);
    repo.write({ [HUB]: core() }).replace(SHOP, 'organization', 'anyone');
    expect((await repo.run(...REVIEW)).out).toMatch(
      /allows anyone\.\*\*[^]*\*\*anyone\*\*, without credentials .* `blog\/us-east-1\/web` \|/,
    );
  });
});

describe('taking a share away', () => {
  it('removes the associations that it allowed, those made by hand too, and no others', async () => {
    const { aws, repo, merge } = await built(central());
    const [network] = aws.world.serviceNetworks;
    await joinByHand(aws, IDS.blog, network);
    await offerByHand(aws, IDS.blog, await serviceByHand(aws, IDS.blog), network);
    const kept = [await joinByHand(aws, IDS.shop, network), await joinByHand(aws, IDS.hub, network)];
    repo.write({ [HUB]: core('share_with: [shop]') });
    expect((await repo.run(...REVIEW)).out).toContain('those made by hand included');
    const review = await merge();
    expect(review.findings).toMatchObject([
      { severity: 'warning', ...saying('service-network', 'not shared with blog') },
    ]);
    expect(summaryOf(review)).toContain(`delete vpc-association ${CALLER}/in/${CORE}`);
    await repo.ok(...APPLY);
    expect([aws.world.vpcAssociations, aws.world.serviceAssociations]).toMatchObject([kept, [{ account: IDS.shop }]]);
    expect((await repo.ok('plan', '--live')).changes).toEqual([]);
  });

  it.each(DEATHS)('is finished by the next run if this one dies %s any write', async (when) => {
    for (let nth = 1; ; nth++) {
      const { aws, repo } = await applied(central({ [SHOP]: '', [BLOG]: '' }));
      await joinByHand(aws, IDS.blog, aws.world.serviceNetworks[0]);
      repo.write({ [HUB]: core('allow: organization') });
      aws.goDark(nth, when);
      const { code } = await repo.json(...APPLY);
      aws.faults.fail = undefined;
      await repo.ok(...APPLY);
      expect(aws.world.vpcAssociations, `write ${nth}`).toEqual([]);
      if (code === 0) return expect(nth).toBeGreaterThan(2);
    }
  });

  it("leaves what someone else's share still allows", async () => {
    const { aws, repo, merge } = await built(central({ [BLOG]: '' }));
    const [network] = aws.world.serviceNetworks;
    const theirs = await joinByHand(aws, IDS.blog, network);
    await shareByHand(aws, network, [IDS.blog]);
    repo.write({ [HUB]: core('share_with: [shop]') });
    await merge();
    await repo.ok(...APPLY);
    expect(aws.world.vpcAssociations).toEqual([theirs]);
  });
});

describe('a change', () => {
  it.each([
    ['another function', `target: { lambda: "${lambdaOf(IDS.shop, 'next')}" }`],
    ['addresses in place of a function', 'target: { ips: [10.60.0.10], vpc: back }'],
    ['another port', `port: 443, ${TO_LAMBDA}`],
  ])('to %s leaves no gap', async (_, keys) => {
    const { aws, repo, ship } = await built(central({ [SHOP]: BACKEND + orders() }), { faults: { slowStates: 1 } });
    const gaps = watchForGaps(aws);
    repo.write({ [SHOP]: BACKEND + offering(keys) });
    const { review } = await ship();
    expect([gaps, review.changes.some((change) => change.stops_traffic)]).toEqual([[], false]);
    expect([aws.world.targetGroups.length, aws.world.listeners.length]).toEqual([1, 1]);
  });

  const TWO = `${core()}  next: { share_with: [dev-unit] }\n`;
  it.each([
    ['network', BLOG, caller('service_network: hub/us-east-1/next, security_groups: [sg-0a1b2c3d]')],
    ['last security group', BLOG, caller()],
    ['protocol', SHOP, orders(`networks: [${CORE}], allow: organization, port: 80, protocol: https, ${TO_LAMBDA}`)],
  ])('of the %s says that traffic stops', async (_, file, text) => {
    const { aws, repo, ship } = await built(
      central({
        [HUB]: TWO,
        [SHOP]: orders(`networks: [${CORE}, hub/us-east-1/next], allow: organization, ${TO_LAMBDA}`),
        [BLOG]: caller(`service_network: ${CORE}, security_groups: [sg-0a1b2c3d]`),
      }),
    );
    repo.write({ [file]: text });
    expect((await ship()).review.changes.filter((change) => change.stops_traffic)).toHaveLength(1);
    expect(answers(aws)).toHaveLength(1);
  });

  it('of names, of an account or of a VPC, is a retag', async () => {
    const { aws, repo, ship } = await built(
      central({ [SHOP]: BACKEND + offering('target: { ips: [10.60.0.10], vpc: back }') }),
    );
    await repo.ok('rename', 'shop/us-east-1/back', 'pods');
    repo.git('mv', 'accounts/shop', 'accounts/store');
    const { review } = await ship();
    expect([new Set(review.changes.map(({ action }) => action)), review.reach]).toEqual([
      new Set(['update']),
      { opened: [], closed: [] },
    ]);
    expect(new Set(aws.writes())).toEqual(new Set(['CreateTags', 'TagResource']));
  });

  it('that hands a VPC back leaves it in its network', async () => {
    const { aws, repo, ship } = await built(central());
    await repo.ok('hand-back', CALLER);
    expect((await ship()).review.reach.closed).toEqual([]);
    expect([answers(aws).length, marksOn(aws.world.vpcAssociations)]).toEqual([1, []]);
  });

  it('that retires a VPC takes its association along', async () => {
    const { aws, repo, ship } = await built(central());
    await repo.ok('retire', CALLER);
    await ship();
    expect([aws.world.vpcs, aws.world.vpcAssociations]).toEqual([[], []]);
  });
});

describe('retiring', () => {
  it('is the only way to remove or rename one, and leaves nothing behind', async () => {
    const { aws, repo, merge, refused, undo } = await built(central());
    repo.replace(SHOP, 'orders:', 'sales:');
    expect(await refused()).toMatchObject([saying('removal', 'AWS cannot rename a service')]);
    expect(await repo.write({ [SHOP]: '' }).errors(...REVIEW)).toEqual(['removal']);
    undo();
    expect((await repo.json('rename', CORE, 'other')).findings).toMatchObject([saying('fixed-value', 'cannot rename')]);
    for (const id of [ORDERS, CORE]) await repo.ok('retire', id);
    expect((await merge()).monthly_cost).toBe(-18.25);
    repo.today = '2027-02-01';
    expect((await repo.ok('prune')).kept).toMatchObject([
      { reason: expect.stringContaining('not finished') },
      { reason: expect.stringContaining('still names it') },
    ]);

    await repo.ok(...APPLY);
    const { services, serviceNetworks, listeners, targetGroups, serviceAssociations, vpcAssociations, shares } =
      aws.world;
    expect([services, serviceNetworks, listeners, targetGroups, serviceAssociations, vpcAssociations].flat()).toEqual(
      [],
    );
    expect(shares.map(({ state }) => state)).toEqual(['DELETED']);
    repo.write({ [BLOG]: caller('') });
    expect((await repo.ok('prune')).removed).toEqual([CORE, ORDERS]);
    await merge();
    await repo.ok('drift');
  });

  it('is refused, with nothing touched, while someone has built on it', async () => {
    const { aws, repo, merge, apply } = await built(central());
    const [{ id: serviceIdentifier }] = aws.world.services;
    const listener = {
      serviceIdentifier,
      name: 'theirs',
      protocol: 'HTTPS',
      defaultAction: { fixedResponse: { statusCode: 404 } },
    };
    const { id: listenerIdentifier } = await latticeByHand(aws, IDS.shop, 'CreateListener', listener);
    await repo.ok('retire', ORDERS);
    await merge();
    expect([(await apply()).findings, answers(aws).length]).toMatchObject([
      [saying('in-use', 'a listener on port 443')],
      1,
    ]);
    await latticeByHand(aws, IDS.shop, 'DeleteListener', { serviceIdentifier, listenerIdentifier });
    await repo.ok(...APPLY);
    expect(aws.world.services).toEqual([]);
  });
});

describe('what others have built, or AWS refuses', () => {
  it("a service of the same name stays theirs, and the registry's may then be renamed", async () => {
    const { aws, repo, apply, merge } = await pipeline(central(), inOrganization());
    const theirs = structuredClone(await serviceByHand(aws, IDS.shop, 'orders'));
    expect((await apply()).findings).toMatchObject([saying('conflict', 'choose another name')]);
    repo.replace(SHOP, 'orders:', 'sales:');
    await merge();
    await repo.ok(...APPLY);
    expect(aws.world.services).toMatchObject([theirs, { name: 'sales' }]);
  });

  it('a VPC that is in another network stays there', async () => {
    const { aws, repo, apply, merge } = await built(central({ [BLOG]: caller('') }));
    const theirs = await joinByHand(aws, IDS.blog, await networkByHand(aws, IDS.blog), aws.world.vpcs[0].id);
    repo.write({ [BLOG]: caller() });
    await merge();
    expect([(await apply()).findings, aws.world.vpcAssociations]).toMatchObject([
      [saying('conflict', 'AWS allows it one')],
      [theirs],
    ]);
  });

  it('a target that fails inside a 200 is an error, and the old one goes on serving', async () => {
    const missing = lambdaOf(IDS.shop, 'missing');
    const { aws, repo, apply, merge } = await built(central(), { faults: { missingTargets: [missing] } });
    repo.write({ [SHOP]: offering(`target: { lambda: "${missing}" }`) });
    await merge();
    expect([await apply(), answers(aws)]).toMatchObject([
      { code: 4, findings: [saying('aws', 'TargetNotFound')] },
      [lambdaOf(IDS.shop)],
    ]);
    repo.write({ [SHOP]: orders() });
    await merge();
    await repo.ok(...APPLY);
    expect(aws.world.targetGroups).toHaveLength(1);
  });

  it('a failed association is made anew', async () => {
    const { aws, repo, apply } = await pipeline(central(), {
      ...inOrganization(),
      faults: { failedAssociations: true },
    });
    expect(rulesOf((await apply()).findings)).toEqual(['aws', 'aws']);
    aws.faults.failedAssociations = false;
    await repo.ok(...APPLY);
    expect(answers(aws)).toHaveLength(1);
  });

  it('an account that is not in the unit that its file names waits, and is told why', async () => {
    const { repo } = await pipeline(central(), inOrganization({ [IDS.blog]: [UNITS.lab] }));
    expect((await repo.ok(...APPLY)).findings).toMatchObject([saying('waiting', "check the account's unit")]);
  });

  it('one of its own that git has lost is drift', async () => {
    const { aws } = await applied(central());
    const other = aws.registry(central({ [SHOP]: orders().replace('orders:', 'sales:') }));
    expect((await other.json('drift')).findings).toMatchObject([saying('orphan', `(${ORDERS})`)]);
  });
});

it('a link to a later stage is made by that stage alone', async () => {
  const waivers = [ORDERS, CALLER].map(
    (subject) => `{ rule: isolation, subject: ${subject}, reason: x, expires: 2027-03-31 }`,
  );
  const { aws, repo } = await pipeline(
    organized({
      'environments/prod.yaml': `after: dev\nwaivers: [${waivers}]`,
      [LIVE]: core('share_with: [dev-unit]'),
      [SHOP]: orders(`networks: [live/us-east-1/core], allow: organization, ${TO_LAMBDA}`),
      [BLOG]: caller('service_network: live/us-east-1/core'),
    }),
    inOrganization(),
  );
  for (const stage of ['network', 'dev']) await repo.ok('apply', '--env', stage, '--yes');
  expect(aws.calls.filter(({ write, account }) => write && account === IDS.live)).toEqual([]);
  await repo.ok('apply', '--env', 'prod', '--yes');
  expect(answers(aws)).toHaveLength(1);
  await repo.ok('drift');
  repo.write({ [BLOG]: caller('') }).commit();
  await repo.ok(...APPLY);
  expect(aws.world.vpcAssociations).toEqual([]);
});

it('shards build it between them', async () => {
  const { aws, repo } = await pipeline(central(), inOrganization());
  await repo.ok('apply', '--env', 'network', '--yes');
  for (const shard of ['1/2', '2/2']) await repo.ok('apply', '--env', 'dev', '--shard', shard, '--yes');
  expect(answers(aws)).toHaveLength(1);
});

it('reach and the exports show it, as planned and as AWS has it', async () => {
  const { aws, repo } = await applied(central({ [SHOP]: BACKEND + orders() }));
  const reach = (...args) => repo.ok('reach', ...args);
  for (const flags of [[], ['--live']]) {
    expect(await reach(CALLER, ORDERS, ...flags)).toMatchObject({
      reachable: true,
      uncertain: false,
      hops: [{ target: CORE }, { target: 'http:80' }],
    });
    expect((await reach(CALLER, ...flags)).reaches).toEqual([ORDERS]);
    for (const from of ['internet', 'shop/us-east-1/back'])
      expect((await reach(from, ORDERS, ...flags)).reachable).toBe(false);
  }
  const [service] = aws.world.services;
  expect((await repo.ok('export')).services).toMatchObject([{ id: ORDERS, domain_name: null }]);
  expect((await repo.ok('export', '--live')).services).toMatchObject([
    { domain_name: service.domain, aws_id: expect.stringContaining(service.id) },
  ]);

  await joinByHand(
    aws,
    IDS.shop,
    aws.world.serviceNetworks[0],
    aws.world.vpcs.find(({ account }) => account === IDS.shop).id,
  );
  expect((await reach('10.60.0.10', ORDERS, '--live')).reachable).toBe(true);
  service.policy = '{"Statement":[]}';
  expect(await reach(CALLER, ORDERS, '--live')).toMatchObject({ uncertain: true });
  repo.replace(SHOP, 'organization', '[shop]');
  expect(await reach(CALLER, ORDERS)).toMatchObject({
    reachable: false,
    reason: `${ORDERS} does not allow the account blog`,
  });
  repo.replace(SHOP, `[${CORE}]`, '[]');
  expect(await reach(CALLER, ORDERS)).toMatchObject({ reachable: false, reason: `${CORE} does not offer it` });
});
