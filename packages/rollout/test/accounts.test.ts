import {
  accountByHand,
  APPLY,
  asAdministrator,
  cloud,
  CORE,
  core,
  EMAIL,
  HUB,
  IDS,
  inOrganization,
  LEDGER,
  LEDGER_VPCS,
  newAccount,
  onBranch,
  ORG,
  organized,
  pipeline,
  plain,
  rolledOut,
  rulesOf,
  saying,
  Scratch,
  SHOP,
  small,
  summaryOf,
  UNITS,
  vpcs,
} from '@testing';
import { describe, expect, it } from 'vitest';

const BOOKS = { [LEDGER]: newAccount(), [LEDGER_VPCS]: vpcs('books: { cidr: 10.60.8.0/24 }') };
const REVIEW = ['review', '--base', 'main'];

/** The request is merged, and not yet applied. */
async function asked(files = BOOKS, options = {}) {
  const steps = await pipeline(organized(files), { ...inOrganization(), ...options });
  return { ...steps, accounts: steps.aws.world.accounts };
}

/** It is created, and its id is merged. Nothing has been built in it. */
async function pinned(files, options) {
  const steps = await asked(files, options);
  await steps.repo.ok(...APPLY);
  await steps.repo.ok('pin');
  await steps.merge();
  return { ...steps, id: steps.accounts[0].id };
}

describe('one pull request', () => {
  it('gives a team an account with a VPC, whose block stays when the id is pinned', async () => {
    const pools = '{ main: { region: us-east-1, environment: dev, cidrs: [10.60.0.0/16], share_with: [shop] } }';
    const start = organized({}, 'ipam: { account: hub, home_region: us-east-1 }\n', pools);
    const { aws, repo, merge } = await pipeline(start, inOrganization());
    await repo.ok(
      ...`init account ledger --email ${EMAIL} --environment dev --unit dev-unit --owner @example/ledger`.split(' '),
    );
    repo.write({ [LEDGER_VPCS]: vpcs('books: { size: 22 }') });
    const { out } = await repo.run(...REVIEW);
    expect(out).toContain(`| \`ledger\` | **Is created** as \`${EMAIL}\` | \`dev-unit\` | \`10.60.0.0/22\` |`);
    expect(out).toContain('Nothing else in the registry uses `email`');
    expect(summaryOf(await merge())).toEqual([
      'create account ledger',
      'update share main',
      'create vpc ledger/us-east-1/books',
    ]);

    const first = await repo.ok(...APPLY);
    expect(aws.world.accounts).toMatchObject([{ email: EMAIL, name: 'ledger', parent: UNITS.dev }]);
    expect([aws.world.vpcs, first.findings]).toMatchObject([[], [saying('waiting', 'ledger has no id yet')]]);
    expect((await repo.ok('status')).stages[1].waiting).toEqual(['account ledger']);
    expect((await repo.json('drift')).findings).toContainEqual(expect.objectContaining({ rule: 'unpinned' }));

    const [{ id }] = aws.world.accounts;
    const [before, blocks] = [repo.read(LEDGER), repo.read(LEDGER_VPCS)];
    expect((await repo.ok('pin')).accounts).toEqual([{ name: 'ledger', id }]);
    expect([repo.read(LEDGER).replace(`id: "${id}"\n`, ''), repo.read(LEDGER_VPCS)]).toEqual([before, blocks]);
    expect((await repo.run(...REVIEW)).out).toContain(`**Is pinned** as ${id}`);
    expect(await merge()).toMatchObject({ allocations: [], changes: [], freed: [], findings: [] });
    await repo.ok(...APPLY);
    expect(aws.world.vpcs).toMatchObject([{ account: id, blocks: [{ cidr: '10.60.0.0/22' }] }]);
    await repo.ok('drift');
    expect(aws.count('CreateAccount')).toBe(1);
    expect((await repo.ok('history', '10.60.0.0/22')).events.filter(({ kind }) => kind === 'vpc')).toMatchObject([
      { event: 'allocation' },
    ]);
  });

  it('works in the embedded sandbox', async () => {
    const repo = new Scratch(organized(BOOKS));
    expect((await repo.ok('pin', '--sandbox')).findings).toMatchObject([saying('waiting', 'not created yet')]);
    await repo.ok(...APPLY, '--sandbox');
    repo.append(LEDGER, 'id: "123456789012"\n');
    expect(await repo.errors(...APPLY, '--sandbox')).toEqual(['conflict']);
    await repo.write(BOOKS).ok('pin', '--sandbox');
    expect(summaryOf(await repo.ok(...APPLY, '--sandbox'))).toEqual(['create vpc ledger/us-east-1/books']);
    await repo.ok('drift', '--sandbox');
  });

  it('lets whatever names the account wait, and builds it after the pin', async () => {
    const shared = 'data: { cidr: 10.60.2.0/26, zone: use1-az1, share_with: [ledger] }';
    const { aws, repo, merge } = await asked({
      [LEDGER]: newAccount(),
      [LEDGER_VPCS]: vpcs(small('b', 1, `peers: [shop/us-east-1/a], service_network: ${CORE}`)),
      [SHOP]: vpcs(small('a', 0, 'peers: [ledger/us-east-1/b]', shared)),
      [HUB]: core('share_with: [ledger], allow: [ledger]'),
    });
    const counts = ({ vpcs, peerings, shares, vpcAssociations }) =>
      [vpcs, peerings, shares, vpcAssociations].map(({ length }) => length);
    await repo.ok(...APPLY);
    expect([counts(aws.world), aws.world.serviceNetworks[0].policy]).toEqual([
      [1, 0, 0, 0],
      expect.stringContaining('Deny'),
    ]);
    expect(aws.calls.filter(({ body }) => body.includes('ledger%40')).map(({ action }) => action)).toEqual([]);
    await repo.ok('pin');
    await merge();
    await repo.ok(...APPLY);
    expect(counts(aws.world)).toEqual([2, 1, 2, 1]);
  });
});

describe('there is never a second account', () => {
  const twins = (faults) => ({ faults: { twinAccounts: true, ...faults } });

  it('when the answer is lost, and lists lag', async () => {
    const { aws, repo, accounts } = await asked(BOOKS, twins({ lateReads: 3, slowStates: 3 }));
    aws.failOnce('CreateAccount', 'after');
    await repo.ok(...APPLY);
    expect([accounts, aws.count('CreateAccount')]).toMatchObject([[{ parent: UNITS.dev }], 1]);
  });

  it('when it is created, and no list shows it yet', async () => {
    const { aws, repo, apply, accounts } = await asked(BOOKS, twins());
    await repo.ok(...APPLY);
    accounts[0].hidden = 1000;
    await apply();
    expect(aws.count('CreateAccount')).toBe(1);
  });

  it('when the run dies at any call', async () => {
    async function start() {
      const aws = await cloud({ ...inOrganization(), ...twins({ lateReads: 2, slowStates: 2 }) });
      return { aws, repo: aws.registry(organized(BOOKS)), accounts: aws.world.accounts };
    }
    const clean = await start();
    const network = ['apply', '--env', 'network', '--yes'];
    await clean.repo.ok(...network);
    const first = clean.aws.calls.findIndex(({ action }) => action === 'CreateAccount');
    for (let last = first; last < clean.aws.calls.length; last++) {
      const { aws, repo, accounts } = await start();
      aws.faults.fail = () =>
        aws.calls.length > last + 1 ? { when: 'before' } : aws.calls.length > last ? { when: 'after' } : undefined;
      await repo.json(...network);
      aws.faults.fail = undefined;
      await repo.ok(...network);
      expect(accounts, `call ${last}`).toMatchObject([{ parent: UNITS.dev }]);
    }
  });

  it('when the folder is renamed while AWS is still creating it', async () => {
    const { aws, repo, merge, accounts } = await asked({ [LEDGER]: newAccount() }, twins({ slowStates: 60 }));
    expect((await repo.ok(...APPLY)).changes[0]).toMatchObject({ status: 'waiting' });
    repo.write({ 'accounts/ledger': null, 'accounts/books/account.yaml': newAccount() });
    await merge();
    for (let run = 0; run < 20 && !accounts[0]?.parent.startsWith('ou-'); run++) await repo.ok(...APPLY);
    expect([accounts, aws.count('CreateAccount')]).toMatchObject([[{ parent: UNITS.dev }], 1]);
  });

  it('when the address is written in other case, or changed', async () => {
    const { repo, merge, refused, accounts } = await asked(BOOKS, twins());
    await repo.ok(...APPLY);
    repo.replace(LEDGER, 'aws+', 'other+');
    expect(await refused()).toMatchObject([saying('fixed-value', 'would ask for a second account')]);
    repo.replace(LEDGER, 'other+', 'AWS+');
    expect((await merge()).changes).toEqual([]);
    await repo.ok(...APPLY);
    expect(accounts).toHaveLength(1);
  });

  it('when its owner changes the address in AWS before the id is pinned', async () => {
    const { repo, apply, merge, accounts } = await asked();
    await repo.ok(...APPLY);
    accounts[0].email = 'changed@example.com';
    expect((await apply()).findings).toMatchObject([saying('aws', `has created ${accounts[0].id} under that name`)]);
    repo.write({ [LEDGER]: newAccount(`unit: dev-unit\nid: "${accounts[0].id}"`, 'changed@example.com') });
    expect(summaryOf(await merge())).toEqual([]);
    await repo.ok(...APPLY);
    expect(accounts).toHaveLength(1);
  });

  it('when it is waited for in a run that fails elsewhere', async () => {
    const { aws, repo, apply, refused } = await asked({ ...BOOKS, [HUB]: core('') });
    const codes = { CreateAccount: 'ConcurrentModificationException', CreateServiceNetwork: 'ValidationException' };
    aws.faults.fail = ({ action }) => codes[action] && { when: 'before', code: codes[action] };
    expect((await apply()).changes.map(({ status }) => status)).toEqual(['waiting', 'failed']);
    repo.replace(LEDGER, 'aws+', 'other+');
    expect(rulesOf(await refused())).toEqual(['fixed-value']);
  });

  it('when its id is taken off, or AWS no longer lists it', async () => {
    const { aws, repo, refused, undo, accounts } = await pinned({ [LEDGER]: newAccount() });
    repo.replace(LEDGER, /id: .*\n/, '');
    expect(await refused()).toMatchObject([saying('fixed-value', 'is fixed at')]);
    undo();
    accounts.pop();
    expect((await repo.ok(...APPLY)).findings).toMatchObject([saying('vanished', 'the organisation has no account')]);
    expect(aws.count('CreateAccount')).toBe(1);
  });
});

describe('AWS refuses', () => {
  it('with its reason, after which the address may be corrected', async () => {
    const { aws, repo, apply, merge, accounts } = await asked(BOOKS, {
      faults: { accountFailure: 'EMAIL_ALREADY_EXISTS' },
    });
    expect(await apply()).toMatchObject({
      code: 4,
      findings: [saying('aws', 'EMAIL_ALREADY_EXISTS; an account outside')],
    });
    aws.faults.accountFailure = undefined;
    repo.replace(LEDGER, 'aws+', 'other+');
    expect(await merge()).toMatchObject({
      changes: expect.arrayContaining([expect.objectContaining({ kind: 'account' })]),
      freed: [],
    });
    await repo.ok(...APPLY);
    expect(accounts).toMatchObject([{ email: 'other+ledger@example.com' }]);
  });

  it('over the quota, after which the request may be withdrawn at once', async () => {
    const { repo, apply, merge } = await asked(BOOKS, { quotas: { accounts: 5 } });
    expect((await apply()).findings).toMatchObject([saying('aws', 'ACCOUNT_LIMIT_EXCEEDED; have the')]);
    repo.write({ 'accounts/ledger': null });
    expect(await merge()).toMatchObject({ findings: [], freed: [{ cidr: '10.60.8.0/24' }] });
    await repo.ok(...APPLY);
  });

  it('a unit that it lacks, and the account is moved once that is corrected', async () => {
    const { repo, apply, merge, accounts } = await asked({ [LEDGER]: newAccount('unit: ou-ab12-99999999') });
    expect((await apply()).findings).toMatchObject([saying('aws', 'has no unit ou-ab12-99999999')]);
    repo.write({ [LEDGER]: newAccount() });
    await merge();
    await repo.ok(...APPLY);
    expect(accounts).toMatchObject([{ parent: UNITS.dev }]);
  });

  it('nothing for its rate, as requests are spaced out', async () => {
    const files = [1, 2, 3, 4, 5].map((n) => [
      `accounts/team${n}/account.yaml`,
      newAccount('', `team${n}@example.com`),
    ]);
    const { aws, repo, accounts } = await asked(Object.fromEntries(files), { faults: { createAccountGapMs: 90 } });
    repo.terminal.aws.timing.pauseMs = 2;
    await repo.ok(...APPLY);
    expect([accounts.length, aws.count('CreateAccount')]).toEqual([5, 5]);
  });

  it('the management account without its roles, and the message names the template', async () => {
    const { apply } = await asked(BOOKS, { faults: { noRoles: [ORG.management] } });
    expect(await apply()).toMatchObject({ code: 4, findings: [saying('aws', 'management.json')] });
  });
});

describe('an account that is not ready', () => {
  it.each(['noRoles', 'unready'])('is a wait (%s) until it has been reached once', async (fault) => {
    const { aws, repo, apply, id } = await pinned({ ...BOOKS, [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') });
    aws.faults[fault] = [id];
    const waited = await repo.ok(...APPLY);
    expect(waited.findings).toMatchObject([saying('waiting', 'ledger could not be read in us-east-1')]);
    expect((await repo.ok('status')).stages[1]).toMatchObject({ status: 'current', waiting: ['account ledger'] });
    aws.faults[fault] = [];
    expect(summaryOf(await repo.ok(...APPLY))).toEqual(['create vpc ledger/us-east-1/books']);
    aws.faults[fault] = [id];
    expect(await apply()).toMatchObject({ code: 4, findings: [{ rule: 'aws' }] });
  });

  it('is a wait where it can be read, but not yet built in', async () => {
    const { aws, repo, id } = await pinned();
    aws.refuse('PendingVerification', ({ account, write }) => account === id && write);
    for (let run = 0; run < 2; run++) expect((await repo.ok(...APPLY)).changes).toMatchObject([{ status: 'waiting' }]);
  });

  it('does not fail the run during which it becomes ready', async () => {
    const { aws, repo, merge, id } = await pinned();
    repo.write({ [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') });
    await merge();
    aws.faults.unready = [id];
    aws.before('CreateVpc', () => (aws.faults.unready = []));
    expect(summaryOf(await repo.ok(...APPLY))).toEqual(['create vpc shop/us-east-1/a']);
  });

  it('is no excuse for one that has no e-mail', async () => {
    const { apply } = await asked(
      { ...BOOKS, [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') },
      { faults: { noRoles: [IDS.shop] } },
    );
    expect((await apply()).code).toBe(4);
  });
});

describe("others' accounts", () => {
  it('are not taken for a request with the same address, but may be named by id, and are then never moved', async () => {
    const { aws, repo, apply, merge } = await asked();
    const theirs = await accountByHand(aws, EMAIL.toUpperCase());
    expect((await apply()).findings).toMatchObject([saying('conflict', `add 'id: "${theirs.id}"'`)]);
    expect(await repo.ok('pin')).toMatchObject({ accounts: [], findings: [{ rule: 'conflict' }] });
    repo.append(LEDGER, `id: "${theirs.id}"\n`);
    await merge();
    await repo.ok(...APPLY);
    expect(aws.count('MoveAccount')).toBe(0);
    expect(await repo.json('drift')).toMatchObject({
      code: 3,
      changes: [],
      findings: [saying('unit', 'is in the root, not dev-unit')],
    });
  });

  it('are not built in for a wrong pin, which may then be corrected', async () => {
    const { aws, repo, apply, merge, accounts } = await asked();
    await repo.ok(...APPLY);
    repo.append(LEDGER, 'id: "999999999999"\n');
    await merge();
    expect([(await apply()).findings, aws.world.vpcs]).toMatchObject([[saying('conflict', 'correct its id')], []]);
    repo.replace(LEDGER, '999999999999', accounts[0].id);
    await merge();
    await repo.ok(...APPLY);
    expect(aws.world.vpcs).toMatchObject([{ account: accounts[0].id }]);
  });

  it('show in drift when they are unknown, suspended or in another unit', async () => {
    const members = { 555555555555: [], 666666666666: [] };
    const details = { 666666666666: { state: 'SUSPENDED' }, [IDS.live]: { state: 'SUSPENDED' } };
    const { aws, repo } = await pinned({ [LEDGER]: newAccount() }, inOrganization(members, details));
    aws.faults.noRoles = [IDS.live];
    await asAdministrator(aws, 'MoveAccount', {
      AccountId: IDS.blog,
      SourceParentId: UNITS.dev,
      DestinationParentId: UNITS.lab,
    });
    const { code, changes, findings } = await repo.json('drift');
    expect([code, changes, findings.map(({ rule, subject }) => `${rule} ${subject}`).sort()]).toEqual([
      3,
      [],
      ['suspended 666666666666', 'suspended live', 'unit blog', 'unregistered 555555555555'],
    ]);
  });
});

it('another unit moves the account, also with another address, and the review says which are not moved', async () => {
  const { repo, ship, accounts } = await pinned({ [LEDGER]: newAccount() });
  repo
    .replace(LEDGER, 'dev-unit', 'lab-unit')
    .replace(LEDGER, 'aws+', 'other+')
    .replace('accounts/blog/account.yaml', 'dev-unit', 'lab-unit');
  const { out } = await repo.run(...REVIEW);
  expect(out).toMatch(/`blog` \| Is not moved from `dev-unit`[^]*`ledger` \| \*\*Moves\*\* from `dev-unit`/);
  expect(summaryOf((await ship()).applied)).toEqual(['update account ledger']);
  expect(accounts).toMatchObject([{ parent: UNITS.lab }]);
});

it('only the stage network has a role in the management account', async () => {
  const { aws, repo } = await asked();
  const rolesThere = () =>
    new Set(aws.calls.splice(0).flatMap(({ account, role }) => (account === ORG.management ? role.split('/')[1] : [])));
  await repo.ok('plan', '--live');
  expect(rolesThere()).toEqual(new Set(['cadastre-plan-accounts']));
  await repo.ok('apply', '--env', 'network', '--yes');
  expect(rolesThere()).toEqual(new Set(['cadastre-apply-accounts']));
  for (const stage of ['dev', 'prod']) await repo.ok('apply', '--env', stage, '--yes');
  await repo.ok('export', '--live');
  expect(rolesThere()).toEqual(new Set());
});

it('a registry that asks for neither makes no call to Organizations or VPC Lattice', async () => {
  const { aws, registry } = await rolledOut(organized({ [SHOP]: vpcs(small('a', 0)) }));
  for (const command of [APPLY, ['drift'], ['pin'], ['export', '--live'], ['reach', 'internet', '--live']])
    await registry.ok(...command);
  expect(new Set(aws.calls.map(({ service }) => service))).toEqual(new Set(['sts', 'ec2']));
});

it('a VPC of an account without an id is retired like any other, and then needs no apply to go', async () => {
  const { repo, merge, refused, undo } = await asked();
  await repo.ok(...APPLY);
  repo.write({ [LEDGER_VPCS]: '' });
  expect(rulesOf(await refused())).toEqual(['removal']);
  undo();
  await repo.ok('retire', 'ledger/us-east-1/books');
  expect((await repo.run(...REVIEW)).out).toContain('its changes below wait');
  await merge();
  repo.today = '2027-02-01';
  expect((await repo.ok('prune')).removed).toEqual(['ledger/us-east-1/books']);
  await merge();
  repo.write({ 'accounts/ledger': null });
  expect((await merge()).findings).toMatchObject([saying('removal', 'never closes an account')]);
});

describe('check', () => {
  const hub = { 'accounts/hub/account.yaml': newAccount('').replace('dev', 'network') };
  const EGRESS = 'transit: { account: hub, regions: { us-east-1: { egress: ledger/us-east-1/books } } }\n';
  it.each([
    [
      'neither id nor address',
      organized({ [LEDGER]: 'environment: dev\nowner: x\n' }),
      'invalid-value',
      'give an "email"',
    ],
    ['a mistyped id beside an address', organized({ [LEDGER]: newAccount('id: 123') }), 'invalid-value', '123'],
    [
      'an address that AWS refuses',
      organized({ [LEDGER]: newAccount('', 'ledger@localhost') }),
      'invalid-value',
      '6 to 64',
    ],
    ['no organisation', plain(undefined, { [LEDGER]: newAccount('') }), 'new-account', 'add an "organization"'],
    [
      'one address twice',
      organized({ ...BOOKS, 'accounts/twin/account.yaml': newAccount('', EMAIL.toUpperCase()) }),
      'duplicate-account',
      'both have the address',
    ],
    [
      'a closed account without an id',
      organized({ [LEDGER]: newAccount('closed: true') }),
      'new-account',
      'add its id',
    ],
    ['a long role name', organized(BOOKS, `roles: { plan: ${'p'.repeat(60)} }\n`), 'new-account', 'shorten roles.plan'],
    [
      'the IPAM in it',
      organized(hub, 'ipam: { account: hub, home_region: us-east-1 }\n'),
      'new-account',
      'wait for the IPAM',
    ],
    [
      'the hub in it',
      organized(hub, 'transit: { account: hub, regions: { us-east-1: {} } }\n'),
      'new-account',
      'wait for the hub',
    ],
    ['an egress VPC in it', organized(BOOKS, EGRESS), 'new-account', 'wait for an egress VPC'],
  ])('refuses %s', async (_, files, rule, text) => {
    const { code, findings } = await new Scratch(files).json('check');
    expect([code, findings]).toEqual([1, expect.arrayContaining([expect.objectContaining(saying(rule, text))])]);
  });

  it('warns at the quota, but not where the organisation is over it already', async () => {
    const findingsAt = async (quota) =>
      (await new Scratch(organized(BOOKS, `quotas: { accounts: ${quota} }\n`)).ok('check')).findings;
    expect([await findingsAt(6), await findingsAt(5), await findingsAt(4)]).toMatchObject([
      [],
      [saying('quota', 'would have 6 accounts')],
      [],
    ]);
  });

  it("warns of a unit that has another stage's accounts, and of an account that stays open", async () => {
    const findingsAfter = async (change) =>
      (
        await onBranch(organized({ [LEDGER]: newAccount('id: "555555555555"') }))
          .write(change)
          .ok('check', '--base', 'main')
      ).findings;
    expect(await findingsAfter({ [LEDGER]: newAccount('id: "555555555555"\nunit: prod-unit') })).toMatchObject([
      saying('no-unit', 'live of prod'),
    ]);
    expect(await findingsAfter({ 'accounts/ledger': null })).toMatchObject([saying('removal', 'close 555555555555')]);
  });

  it('refuses an address and another unit at once', async () => {
    const repo = onBranch(organized()).replace(
      'accounts/blog/account.yaml',
      'unit: dev-unit',
      `unit: lab-unit\nemail: ${EMAIL}`,
    );
    expect(await repo.errors('check', '--base', 'main')).toEqual(['fixed-value']);
  });

  it('leaves init account nothing half written', async () => {
    const repo = new Scratch(plain());
    const init = (...more) => repo.json('init', 'account', 'ledger', '--environment', 'dev', '--owner', 'x', ...more);
    expect([(await init()).code, (await init('--email', 'x')).code, (await init('--email', EMAIL)).code]).toEqual([
      2, 1, 1,
    ]);
    expect(repo.has(LEDGER)).toBe(false);
  });
});
