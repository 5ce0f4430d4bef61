import { NETWORK, plain, SHOP, vpcs, withIpam } from '@testing';
import { Forge } from '@testing/github';
import { describe, expect, it } from 'vitest';

const START = plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') });
const ask =
  (name, size = 24) =>
  (author) =>
    author.append(SHOP, `  # For ${name}.\n  ${name}:\n    size: ${size}\n`);

/** Merges the first of two pull requests, and lets the bot hear of it. */
async function afterFirst(forge, first, second) {
  const pulls = [forge.open(first), forge.open(second)];
  for (const pull of pulls) await forge.review(pull);
  forge.merge(pulls[0]);
  return { pull: pulls[1], head: forge.headOf(pulls[1]), result: await forge.review(pulls[0]) };
}

describe('two pull requests in one file', () => {
  it('both merge: the bot merges main into the later, comments and all', async () => {
    const forge = await Forge.start(START);
    const { pull, result } = await afterFirst(forge, ask('b'), ask('c'));
    expect(result).toMatchObject({ code: 0, reviewed: [pull] });
    const entry = (name, n) =>
      `  # For ${name}.\n  ${name}:\n    size: 24\n    pool: main\n    cidr: 10.60.${n}.0/24\n`;
    expect(`${forge.fileIn(pull, SHOP)}\n`).toBe(START[SHOP] + entry('b', 1) + entry('c', 2));
    expect(forge.checkOf(pull)).toMatchObject({ conclusion: 'success' });
    expect(forge.commentsOn(pull)).toEqual([expect.stringContaining('The bot has merged `main` in')]);
    expect((await forge.job('schedule').ok('bot')).reviewed).toEqual([]);
    forge.merge(pull);
  });

  it('is pinned anew where main has taken its block, also in a file that both add', async () => {
    const forge = await Forge.start(plain());
    const pinned = (name) => ({ [SHOP]: vpcs(`${name}: { size: 24, pool: main, cidr: 10.60.0.0/24 }`) });
    const [first, second] = [forge.open(pinned('b')), forge.open(pinned('c'))];
    forge.merge(first);
    await forge.job('push').ok('bot');
    expect(forge.fileIn(second, SHOP)).toContain('c: { size: 24, pool: main, cidr: 10.60.1.0/24 }');
    forge.merge(second);
  });

  it('may each add an account, with its share and its owners', async () => {
    const forge = await Forge.start(withIpam());
    const base = forge.clone();
    await base.ok('generate');
    base.commit();
    base.git('push', '--quiet');
    const pulls = [];
    for (const [i, name] of ['cart', 'chat'].entries()) {
      const author = forge.clone();
      await author.ok(
        'init',
        'account',
        name,
        '--id',
        `55555555555${i}`,
        '--environment',
        'dev',
        '--owner',
        `@example/${name}`,
      );
      await author.ok('generate');
      const paths = [NETWORK, '.github/CODEOWNERS', `accounts/${name}/account.yaml`];
      pulls.push(forge.open(Object.fromEntries(paths.map((path) => [path, author.read(path)]))));
    }
    forge.merge(pulls[0]);
    await forge.review(pulls[0]);
    expect(forge.checkOf(pulls[1])).toMatchObject({ conclusion: 'success' });
    forge.merge(pulls[1]);
    const merged = forge.clone();
    expect(merged.read(NETWORK)).toContain('share_with: [shop, blog, cart, chat]');
    await merged.ok('generate', '--check');
  });

  it.each([
    ['one name', ask('b'), ask('b', 22)],
    [
      'another file',
      (author) => ask('b')(author).write({ 'notes.txt': 'b' }),
      (author) => ask('c')(author).write({ 'notes.txt': 'c' }),
    ],
  ])('leaves a true conflict over %s to the author', async (_, first, second) => {
    const forge = await Forge.start(START);
    const { pull, head, result } = await afterFirst(forge, first, second);
    expect([result.reviewed, forge.headOf(pull)]).toEqual([[], head]);
  });

  it('judges a fork by its keys, and pushes nothing', async () => {
    const forge = await Forge.start(START);
    const fork = forge.open((author) => author.append(SHOP, '  c: { cidr: 10.60.9.0/24 }\n'), { fork: true });
    forge.merge(forge.open((author) => author.append(SHOP, '  b: { cidr: 10.60.8.0/24 }\n')));
    const head = forge.headOf(fork);
    // A fork names its branch as it likes, so that may be the name of one here.
    const { branch } = forge.pulls.find(({ number }) => number === fork);
    forge.origin.git('branch', branch, head);
    expect([(await forge.review(fork)).code, forge.origin.git('rev-parse', branch)]).toEqual([0, head]);
    expect(forge.commentsOn(fork)).toEqual([expect.stringContaining('Git sees a conflict')]);
  });
});
