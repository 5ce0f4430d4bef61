import { branchStore, Repository } from '@cadastre/git';
import { APPLY, cloud, plain, Scratch, SHOP, TODAY, vpcs, withOrigin } from '@testing';
import { expect, it } from 'vitest';

const stage = (name, ...flags) => ['apply', '--env', name, '--yes', ...flags];

async function setUp() {
  const [aws, { clone }] = [await cloud(), withOrigin(plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }))];
  return { aws, repo: aws.connect(clone()), clone: () => aws.connect(clone()) };
}

it('each refusal has its own override', async () => {
  const { repo } = await setUp();
  repo.append(SHOP, '# edited\n');
  expect(await repo.errors(...stage('dev'))).toEqual(['out-of-order', 'uncommitted']);
  expect(await repo.errors(...stage('dev', '--allow-uncommitted'))).toEqual(['out-of-order']);
  expect(await repo.errors(...stage('dev', '--allow-out-of-order'))).toEqual(['uncommitted']);
  repo.commit();
  await repo.ok(...APPLY);
  repo.git('checkout', 'HEAD~');
  expect(await repo.errors(...stage('dev', '--allow-out-of-order', '--allow-uncommitted'))).toEqual(['older-commit']);
  await repo.ok(...stage('dev', '--allow-older'));
});

it('a predecessor may have applied a later commit, but not an earlier one', async () => {
  const { repo, clone } = await setUp();
  const older = clone();
  await repo.ok(...stage('network'));
  repo.append(SHOP, '# edited\n').commit();
  repo.git('push');
  expect(await repo.errors(...stage('dev'))).toEqual(['out-of-order']);
  await repo.ok(...stage('network'));
  await older.ok(...stage('dev'));
});

it('outside git, a predecessor must have applied the same files', async () => {
  const registry = (await cloud()).registry(plain(undefined, { [SHOP]: '' }));
  await registry.ok(...stage('network'));
  expect(await registry.append(SHOP, '# edited\n').errors(...stage('dev'))).toEqual(['out-of-order']);
});

it('a stage that has applied a commit which this clone lacks is ahead of it', async () => {
  const { repo, clone } = await setUp();
  const older = clone();
  repo.append(SHOP, '# edited\n').commit();
  await repo.ok(...stage('network'));
  expect((await older.ok('status')).stages[0].status).toBe('different');
  repo.git('push');
  expect((await older.ok('status')).stages[0].status).toBe('ahead');
});

it('a file that is not YAML needs no commit', async () => {
  const { repo } = await setUp();
  expect(await repo.write({ 'accounts/README.md': 'Notes' }).errors(...stage('network'))).toEqual([]);
});

it('two applies of one stage cannot interleave', async () => {
  const { aws, repo, clone } = await setUp();
  await repo.ok(...stage('network'));
  // Whichever gets the lock keeps it, at the question, until the other has ended or been asked too.
  let proceed;
  const answer = new Promise((resolve) => (proceed = () => resolve('yes')));
  let questions = 0;
  const ask = () => {
    if (++questions === 2) proceed();
    return answer;
  };
  const race = (runner) => {
    Object.assign(runner.terminal, { interactive: true, ask });
    return runner.errors('apply', '--env', 'dev').finally(proceed);
  };
  const [first, second] = await Promise.all([repo, clone()].map(race));
  expect([[first, second].sort(), aws.world.vpcs.length]).toEqual([[[], ['locked']], 1]);
});

it("a dead run's lock expires", async () => {
  const { repo } = await setUp();
  const lease = { name: 'network', id: 'x', host: 'elsewhere', pid: 1, expires: `${TODAY}T12:05:00Z` };
  await branchStore(new Repository(repo.dir, process.env)).update('Lock', (state) => ({ ...state, locks: [lease] }));
  expect(await repo.errors(...stage('network'))).toEqual(['locked']);
  expect((await repo.ok('status')).stages.map(({ running }) => running)).toEqual([true, false, false]);
  repo.today = '2026-12-21';
  expect(await repo.run(...stage('network'))).toMatchObject({
    code: 0,
    err: expect.stringContaining('letting reads settle'),
  });
  expect((await repo.ok('status')).stages[0]).toMatchObject({ running: false, unfinished: false });
});

it('a retired entry may go only once its deletion is recorded, or its account is closed', async () => {
  const { repo } = await setUp();
  await repo.ok(...APPLY);
  await repo.ok('retire', 'shop/us-east-1/a');
  repo.commit();
  repo.today = '2027-02-01';
  const removal = async () => {
    const errors = await repo.write({ [SHOP]: '' }).errors('check', '--base', 'main');
    repo.git('checkout', '.');
    return errors;
  };
  repo.append('accounts/shop/account.yaml', 'closed: true\n');
  expect(await removal()).toEqual(['removal']);
  repo.append('accounts/shop/account.yaml', 'closed: true\n').commit();
  expect(await removal()).toEqual([]);
  repo.git('reset', '--hard', 'HEAD~');
  expect((await repo.ok('prune')).kept).toMatchObject([{ reason: expect.stringContaining('has not finished') }]);
  await repo.ok(...APPLY);
  expect([await removal(), (await repo.ok('prune')).removed]).toEqual([[], ['shop/us-east-1/a']]);
});

it('a finding of policy only warns', async () => {
  const { repo } = await setUp();
  repo.write({ 'environments/dev.yaml': 'policy: { sizes: { smallest: 20 } }' }).commit();
  expect((await repo.ok(...APPLY)).findings).toMatchObject([{ rule: 'sizes', severity: 'warning' }]);
});

it('status points to the sandbox while only that has been applied to', async () => {
  const registry = new Scratch(plain());
  expect((await registry.run('status')).out).not.toContain('--sandbox');
  await registry.ok('apply', '--all', '--sandbox');
  expect((await registry.run('status')).out).toContain('Add --sandbox');
});
