import { BLOG, example, onBranch, plain, Scratch, SHOP, vpcs } from '@testing';
import { describe, expect, it } from 'vitest';
import { loadCommands } from '../src/commands';

const namesOf = ({ name, subcommands }) => [name, ...subcommands.map((subcommand) => `${name} ${subcommand.name}`)];
const COMMAND_NAMES = (await loadCommands()).flatMap(namesOf);

describe('the example registry', () => {
  it('passes without a warning', async () => expect((await example().ok('check')).findings).toEqual([]));

  it('goes from a request to an empty plan, as a process given -C', async () => {
    const [repo, elsewhere] = [example(), new Scratch()];
    repo.commit();
    const cadastre = (...args) => elsewhere.spawn('-C', repo.dir, ...args);
    expect(await cadastre('request', 'payments-dev', 'us-east-1', 'ledger', '--size', '/22')).toMatchObject({
      code: 0,
      out: expect.stringContaining('10.0.48.0/22'),
    });
    expect(await cadastre('apply', '--all', '--sandbox', '--yes')).toMatchObject({
      code: 0,
      err: '',
      out: expect.stringContaining('SANDBOX'),
    });
    expect(JSON.parse((await cadastre('plan', '--live', '--sandbox', '--json')).out)).toEqual({
      sandbox: true,
      changes: [],
      findings: [],
    });
    expect(repo.git('status', '--porcelain')).toBe('M accounts/payments-dev/us-east-1.yaml');
    expect(repo.git('branch', '--list', 'cadastre/*')).toBe('');
  });
});

describe('allocating', () => {
  it('pins all or nothing', async () => {
    const files = plain(undefined, { [SHOP]: vpcs('a: { size: 24 }'), [BLOG]: vpcs('b: { size: 30 }') });
    const scratch = new Scratch(files);
    expect(await scratch.json('allocate')).toMatchObject({
      code: 1,
      allocations: [],
      findings: [{ rule: 'aws-size' }],
    });
    expect(scratch.read(SHOP)).toBe(files[SHOP]);
  });

  it('writes nothing on a dry run or a review', async () => {
    const repo = onBranch(plain()).write({ [SHOP]: vpcs('a: { size: 24 }') });
    const allocations = [{ id: 'shop/us-east-1/a', pool: 'main', cidr: '10.60.0.0/24' }];
    expect([await repo.ok('allocate', '--dry-run'), await repo.ok('review', '--base', 'main')]).toMatchObject([
      { allocations },
      { allocations },
    ]);
    expect(repo.read(SHOP)).toBe(vpcs('a: { size: 24 }'));
  });

  it('leaves no request behind that it cannot pin', async () => {
    const scratch = new Scratch(plain('{ main: { cidrs: [10.60.0.0/22] } }'));
    expect(await scratch.errors('request', 'shop', 'us-east-1', 'a', '--size', '20')).toEqual(['exhausted']);
    expect(await scratch.errors('request', 'shpo', 'us-east-1', 'a', '--size', '24')).toEqual(['unknown-account']);
    expect(scratch.has(SHOP)).toBe(false);
    await scratch.ok('request', 'shop', 'us-east-1', 'a', '--size', '24', '--tag', 'n=007');
    expect(scratch.read(SHOP)).toBe(
      'vpcs:\n  a:\n    size: 24\n    pool: main\n    cidr: 10.60.0.0/24\n    tags:\n      n: "007"\n',
    );
    expect(await scratch.errors('request', 'shop', 'us-east-1', 'a', '--size', '24')).toEqual(['duplicate-name']);
  });

  it('warns at once of what policy will refuse, on the line as pinned', async () => {
    const policy = 'policy: { required_tags: { keys: [service] } }';
    const scratch = new Scratch(plain(undefined, { 'environments/dev.yaml': policy }));
    expect((await scratch.ok('request', 'shop', 'us-east-1', 'a', '--size', '24', '--tag', 'n=1')).findings).toEqual(
      (await scratch.json('check')).findings.map((finding) => ({ ...finding, line: 6, severity: 'warning' })),
    );
    expect(await scratch.errors('check')).toEqual(['required_tags']);
  });

  it('moves no pin where git cannot say that it is unmerged', async () => {
    expect(
      await new Scratch(plain(undefined, { [SHOP]: vpcs('a: { size: 22, pool: main, cidr: 10.60.0.0/24 }') })).errors(
        'allocate',
      ),
    ).toEqual(['size-mismatch']);
  });

  it('works in a folder inside a repository', async () => {
    const repo = onBranch(
      Object.fromEntries(Object.entries(plain()).map(([path, text]) => [`net/${path}`, text])),
    ).write({ [`net/${SHOP}`]: vpcs('a: { size: 24 }') });
    expect((await repo.ok('-C', 'net', 'review', '--base', 'main')).changes).toHaveLength(1);
  });
});

describe('every command', () => {
  it.each(COMMAND_NAMES)('%s has help with examples', async (name) => {
    expect(await new Scratch().run(...name.split(' '), '--help')).toMatchObject({
      code: 0,
      out: expect.stringContaining(`Examples:\n  cadastre ${name}`),
    });
  });

  it.each([
    [2, ['nonsense']],
    [2, ['check', '--nonsense']],
    [2, ['request', 'shop', 'us-east-1', '../x', '--size', '24']],
    [2, ['request', 'shop', '../../x', 'a', '--size', '24']],
    [2, ['request', 'shop', 'us-east-1', 'a', '--size', 'big']],
    [2, ['plan']],
    [2, ['apply', '--all']],
    [2, ['apply', '--env', 'qa', '--sandbox']],
    [2, ['check', '-C', 'nowhere']],
    [1, ['check', '-C', 'accounts']],
    [1, ['check', '-C', 'accounts/shop']],
    [2, ['export', '--out', 'accounts']],
    [4, ['check', '--base', 'nowhere']],
    [4, ['check', '--base=--upload-pack=x']],
  ])('exits %i with one JSON document for %j', async (code, args) => {
    const result = await onBranch(plain()).json(...args);
    expect(result).toMatchObject({ code, findings: [{ severity: 'error' }] });
    expect(result.findings[0].rule).not.toBe('internal');
  });

  it('exits 4 without a stack trace when AWS cannot be reached', async () => {
    const scratch = new Scratch(plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }));
    const { code, out, err } = await scratch.spawn('plan', '--live');
    expect(code).toBe(4);
    expect(out + err).toContain('ECONNREFUSED');
    expect(out + err).not.toMatch(/^\s+at /m);
  });

  it("prints users' text without control characters or workflow commands", async () => {
    const { out } = await new Scratch(
      plain(undefined, { [SHOP]: vpcs('a: { "x\\n::error::\\e[31m ##[error]": 1, cidr: 10.60.0.0/24 }') }),
    ).run('check');
    expect(out).toContain('x\\n::error::\\u001b[31m # #[error]');
  });
});
