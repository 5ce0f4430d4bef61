import {
  APPLY,
  cloud,
  IDS,
  IPAM_POOLS,
  layout,
  layoutModule,
  onBranch,
  plain,
  rulesOf,
  SHOP,
  summaryOf,
  vpcs,
  withIpam,
} from '@testing';
import { describe, expect, it } from 'vitest';

const REVIEW = ['review', '--base', 'main'];
const plainTags = ({ tags }) =>
  Object.fromEntries(Object.entries(tags).filter(([key]) => !key.startsWith('cadastre:')));

describe('adopting', () => {
  const THEIRS = { Name: 'Legacy shop', environment: 'old', team: 'a', cost: '1', note: 'x' };

  async function adopting(keys) {
    const aws = await cloud();
    const hand = aws.byHand(IDS.shop);
    const vpc = await hand.vpc('10.60.0.0/24', THEIRS);
    const subnet = await hand.subnet(vpc, '10.60.0.0/26', { Name: 'web', team: 'w' });
    const repo = aws.registry(plain()).append('accounts/shop/account.yaml', 'tags: { cost: "2", unit: u }\n');
    repo.commit();
    repo.write({
      [SHOP]: vpcs(
        `a: { cidr: 10.60.0.0/24, id: ${vpc}, ${keys}, subnets: { s: { cidr: 10.60.0.0/26, zone: use1-az1, id: ${subnet} } } }`,
      ),
    });
    const apply = async () => (repo.commit(), repo.ok(...APPLY));
    return { aws, repo, apply, hand, vpc };
  }

  it('changes only the tags that the entry gives, then and later', async () => {
    const { aws, repo, apply } = await adopting('tags: { team: b }');
    const expected = [
      { ...THEIRS, team: 'b', unit: 'u' },
      { Name: 'web', team: 'w', environment: 'dev', cost: '2', unit: 'u' },
    ];
    await apply();
    expect([...aws.world.vpcs, ...aws.world.subnets].map(plainTags)).toEqual(expected);
    expect((await repo.ok('drift')).changes).toEqual([]);
    repo.replace(SHOP, '  a:', '  renamed:');
    await apply();
    expect([...aws.world.vpcs, ...aws.world.subnets].map(plainTags)).toEqual(expected);
  });

  it('shows what AWS has in the live plan, and claims nothing about it in the review', async () => {
    const { repo } = await adopting('tags: { team: b, Name: shop }');
    const { changes } = await repo.ok('plan', '--live');
    expect(changes).toMatchObject([
      { before: { tags: THEIRS }, after: { tags: { ...THEIRS, team: 'b', Name: 'shop' } } },
      { before: { tags: { Name: 'web' } }, after: { tags: { Name: 'web' } } },
    ]);
    expect((await repo.run('plan', '--live')).out).toContain('tags.Name: "Legacy shop" -> "shop"');
    const { out } = await repo.run(...REVIEW);
    expect(out).toContain('tags.Name: (whatever AWS has) -> "shop"');
    expect(out).toContain('tags.environment: "dev", unless someone else has set it');
    expect(out).not.toContain('(none)');
    expect((await repo.ok(...REVIEW)).changes[0].unless_set).toEqual(['environment', 'cost', 'unit']);
  });

  it('is no ground for a later review to take a default tag as set', async () => {
    const { aws, repo, apply } = await adopting('tags: {}');
    await apply();
    repo.replace(SHOP, 'tags: {}', 'tags: { Name: a }').replace('accounts/shop/account.yaml', 'cost: "2", ', '');
    const { out } = await repo.run(...REVIEW);
    expect(out).toContain('tags.Name: (whatever AWS has) -> "a"');
    expect(out).toContain('tags.cost: "2" -> (none), unless someone else has set it');
    await apply();
    expect(plainTags(aws.world.vpcs[0])).toEqual({ ...THEIRS, Name: 'a', unit: 'u' });
  });

  it('gives up its last tag without a claim on that key', async () => {
    const { aws, repo, apply, hand, vpc } = await adopting('tags: { mine: x }');
    await hand.tag(vpc, 'unit', 'theirs');
    await apply();
    repo.replace(SHOP, 'mine: x', '');
    await apply();
    await hand.tag(vpc, 'mine', 'theirs');
    await apply();
    expect(plainTags(aws.world.vpcs[0])).toEqual({ ...THEIRS, unit: 'theirs', mine: 'theirs' });
  });

  it('leaves a pool its name', async () => {
    const aws = await cloud();
    await aws.registry(withIpam({}, '{ p: { cidrs: [10.0.0.0/8] } }')).ok(...APPLY);
    const [pool] = aws.world.pools;
    pool.tags = { Name: 'Corporate', note: 'x' };
    await aws.registry(withIpam({}, `{ p: { cidrs: [10.0.0.0/8], id: ${pool.id} } }`)).ok(...APPLY);
    expect([plainTags(pool), pool.tags['cadastre:id']]).toEqual([{ Name: 'Corporate', note: 'x' }, 'p']);
  });

  it('is shown when the id is added to a merged entry, and takes recorded blocks and tags as being there', async () => {
    const aws = await cloud();
    const blocks = 'blocks: { b: { cidr: 10.60.1.0/24 } }';
    const repo = aws.registry(
      plain(undefined, {
        [SHOP]: `${vpcs('m: { cidr: 10.60.9.0/24 }')}existing: { e: { cidr: 10.60.0.0/24, id: vpc-1, tags: { environment: old }, ${blocks} } }`,
      }),
    );
    repo.commit();
    const review = await repo
      .write({
        [SHOP]: vpcs('m: { cidr: 10.60.9.0/24, id: vpc-2 }', `e: { cidr: 10.60.0.0/24, id: vpc-1, ${blocks} }`),
      })
      .ok(...REVIEW);
    expect([summaryOf(review), review.freed]).toEqual([
      ['update vpc shop/us-east-1/e', 'update vpc shop/us-east-1/m'],
      [],
    ]);
    expect(review.changes[0]).toMatchObject({ after: { tags: { environment: 'old' } }, unless_set: ['Name'] });
  });
});

it("a tag that replaces someone else's shows that value, and a retag keeps every tag that it does not drop", async () => {
  const aws = await cloud();
  const registry = aws.registry(plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }));
  await registry.ok(...APPLY);
  for (const key of ['team', 'other']) await aws.byHand(IDS.shop).tag(aws.world.vpcs[0].id, key, 'theirs');
  const { changes } = await registry.replace(SHOP, '/24', '/24, tags: { team: ours }').ok(...APPLY);
  expect(changes[0].before.tags).toEqual({ Name: 'a', environment: 'dev', team: 'theirs' });
  expect(plainTags(aws.world.vpcs[0])).toEqual({ Name: 'a', environment: 'dev', team: 'ours', other: 'theirs' });
});

describe('an IPv6 block with only a cidr', () => {
  const six = (keys = 'share_with: [shop]') =>
    `${IPAM_POOLS}\n  six: { region: us-east-1, cidrs: ["fd80:1::/48"], ${keys} }`;
  const modules = layoutModule('web', layout('1.0.0', '[{ name: app, bits: 3 }]', 1));

  async function onAdopted(files, tags, cidr = 'fd80:1::/56') {
    const aws = await cloud();
    const id = await aws.byHand(IDS.shop).vpc('10.60.0.0/20', tags);
    const block = cidr ?? (await aws.byHand(IDS.shop).block(id));
    const repo = aws.registry({ ...files, ...modules });
    repo.commit();
    repo.write({
      [SHOP]: vpcs(`a: { cidr: 10.60.0.0/20, id: ${id}, layout: web@1.0.0, blocks: { v6: { cidr: "${block}" } } }`),
    });
    const review = await repo.ok(...REVIEW);
    repo.commit();
    return { aws, repo, review };
  }

  it('on an adopted VPC comes from the pool that it lies in', async () => {
    const { aws, repo, review } = await onAdopted(withIpam({}, six()));
    await repo.ok(...APPLY);
    expect([review.findings, aws.world.subnets[0].ipv6]).toMatchObject([[], [{ cidr: 'fd80:1::/64' }]]);
  });

  it.each([
    ['without ipam', plain(six())],
    ['in a pool that is not shared', withIpam({}, six(''))],
    ['in a pool of other sizes', withIpam({}, six('share_with: [shop], sizes: { smallest: 52 }, auto_import: true'))],
    ['in a pool that requires a tag', withIpam({}, six('share_with: [shop], required_tags: { a: b }'))],
    ['in no pool', withIpam()],
  ])('on an adopted VPC is only recorded %s, as the review and apply say', async (_, files) => {
    const { aws, repo, review } = await onAdopted(files);
    expect([rulesOf(review.findings), rulesOf((await repo.ok(...APPLY)).findings)]).toEqual([
      ['ipv6-not-built'],
      ['ipv6-not-built'],
    ]);
    expect([aws.writes().includes('AssociateVpcCidrBlock'), aws.world.subnets]).toMatchObject([false, [{ ipv6: [] }]]);
  });

  it('is not called missing in an account that cannot be read', async () => {
    const { aws, repo } = await onAdopted(plain(six()));
    aws.refuse('UnauthorizedOperation', ({ account }) => account === IDS.shop);
    expect(rulesOf((await repo.json('plan', '--live')).findings)).toEqual(['aws']);
  });

  it.each(['vpcs', 'existing'])(
    'is refused on a VPC that stood under %s without it, if no pool can give it',
    async (section) => {
      const entry = (keys) => `{ a: { cidr: 10.60.0.0/20, id: vpc-1, ${keys} } }`;
      const repo = onBranch(plain(six(), { [SHOP]: `${section}: ${entry('')}` }));
      repo.write({ [SHOP]: `vpcs: ${entry('blocks: { v6: { cidr: "fd80:1::/56" } }')}` });
      expect(await repo.errors(...REVIEW)).toEqual(['ipv6-not-built']);
    },
  );

  it('that an adopted VPC came with is carved up like any other', async () => {
    const { aws, repo } = await onAdopted(plain(), undefined, null);
    expect([(await repo.ok(...APPLY)).findings, aws.world.subnets[0].ipv6.length]).toEqual([[], 1]);
  });

  it("is refused whole while the adopted VPC's own tag breaks the pool's rule", async () => {
    const { aws, repo } = await onAdopted(
      withIpam({}, six('share_with: [shop], required_tags: { environment: dev }')),
      { environment: 'old' },
    );
    expect([await repo.errors(...APPLY), aws.world.subnets]).toEqual([['conflict'], []]);
    repo.replace(SHOP, 'layout:', 'tags: { environment: dev }, layout:').commit();
    await repo.ok(...APPLY);
  });

  it("inside the account's own reservation is refused, and passed over if it is merged already", async () => {
    const aws = await cloud();
    const repo = aws.registry(withIpam({ [SHOP]: 'reservations: { r: { cidr: "fd80:1::/52" } }\n' }, six()));
    repo.commit();
    repo.append(SHOP, vpcs('a: { cidr: 10.60.0.0/24, blocks: { v6: { cidr: "fd80:1::/56" } } }'));
    expect(await repo.errors(...REVIEW)).toEqual(['ipv6-not-built']);
    repo.commit();
    expect(rulesOf((await repo.ok(...APPLY)).findings)).toEqual(['ipv6-not-built']);
  });
});
