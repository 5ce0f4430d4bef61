import { Repository } from '@cadastre/git';
import { openView } from '@cadastre/workspace';
import { BLOG, HOME, plain, SHOP, vpcs, withOrigin } from '@testing';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { freshBase, judgeAndHold } from '../src';

it('twenty processes get twenty disjoint blocks, which merge in any order', async () => {
  const names = Array.from({ length: 20 }, (_, i) => `team-${i}`);
  const accounts = names.map((name, i) => [
    `accounts/${name}/account.yaml`,
    `id: "${500000000000 + i}"\nenvironment: dev\nowner: x\n`,
  ]);
  const { clone } = withOrigin(plain(undefined, Object.fromEntries(accounts)));
  const racers = names.map((name) =>
    clone()
      .branch(name)
      .write({ [`accounts/${name}/us-east-1.yaml`]: vpcs('a: { size: 24 }') }),
  );
  const results = await Promise.all(racers.map((racer, i) => racer.spawn('allocate', '--hold', names[i], '--json')));
  expect(results.map(({ code }) => code)).toEqual(Array(20).fill(0));
  expect(results.map(({ out }) => JSON.parse(out).allocations[0].cidr).sort()).toEqual(
    names.map((_, i) => `10.60.${i}.0/24`).sort(),
  );

  const main = clone();
  racers.forEach((racer, i) => (racer.commit(), main.git('fetch', '--quiet', racer.dir, `${names[i]}:${names[i]}`)));
  for (const order of fc.sample(fc.shuffledSubarray(names, { minLength: 20 }), 2)) {
    main.branch('merged');
    for (const name of order) main.git('merge', '--quiet', '--no-edit', name);
    await main.ok('check', '--base', 'main');
  }
});

it('a merge in the middle of a run hides no block', async () => {
  const { clone } = withOrigin(plain());
  const [winner, runner] = [clone(), clone().write({ [BLOG]: vpcs('b: { size: 24 }') })];
  await winner.write({ [SHOP]: vpcs('a: { size: 24 }') }).ok('allocate', '--hold', 'winner');
  winner.commit();
  const repository = new Repository(runner.dir, process.env);
  let attempts = 0;
  const { review } = await judgeAndHold(repository, 'runner', (state) => {
    const base = freshBase(repository, undefined);
    // The worst moment: the base has been read, and then the block is merged and its hold dropped.
    if (attempts++ === 0) {
      winner.git('push', 'origin', 'main');
      winner.git('push', 'origin', ':cadastre/state');
    }
    return openView({ root: runner.dir, home: HOME, env: process.env, now: () => new Date() }, { base, state });
  });
  expect([attempts, review.allocations[0].cidr.text]).toEqual([2, '10.60.1.0/24']);
});

it('without a remote, holds go on a local branch and leave the working tree alone', async () => {
  const repo = withOrigin(plain()).clone();
  repo.git('remote', 'remove', 'origin');
  await repo.write({ [SHOP]: vpcs('a: { size: 24 }') }).ok('allocate', '--hold', 'mine');
  expect([(await repo.ok('holds')).holds, repo.git('status', '--porcelain')]).toMatchObject([
    [{ holder: 'mine', cidr: '10.60.0.0/24' }],
    `?? ${SHOP}`,
  ]);
  expect((await repo.ok('holds', '--release', 'mine')).holds).toEqual([]);
});
