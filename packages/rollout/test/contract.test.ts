import { driverOf } from '@cadastre/aws';
import { once } from '@cadastre/ground';
import { KINDS } from '@cadastre/planner';
import { APPLY, cloud, DEATHS, ELSEWHERE, inventory, onBranch, summaryOf } from '@testing';
import { describe, expect, it } from 'vitest';

/*
 * Every kind goes through the same story. Its file in contract/ gives:
 *
 *   files      four registries: `without` it, then with it `created`, `updated` and `retired`
 *   find       its row in the sandbox's world, if it stands
 *   created    what that row has once it is created
 *   updated    and once it is updated. Left out if no edit can change it; `files.updated` then edits what is near it
 *   meddling   by name, changes by hand that apply has to undo
 *   neighbour  builds one of someone else's beside it, and returns that row
 *   shown      what `created` and `updated` are held against, if that is not its row
 *   getsNewId  AWS gives it another id when it is updated
 *   isSetting  Cadastre never deletes it, so `files.retired` only takes its key off
 *   takesAlong the kinds, besides a VPC's routes, that go when someone deletes it
 *   marked     the row whose tags say whose it is, if that is not its own
 *   sandbox    further options of the sandbox
 *   pinned     `files.created` once what AWS has made up is pinned, given its row
 */
const FIXTURES = import.meta.glob('./contract/*.ts', { eager: true, import: 'default' });

const STEPS = [
  { action: 'create', from: 'without', to: 'created' },
  { action: 'update', from: 'created', to: 'updated' },
  { action: 'delete', from: 'updated', to: 'retired' },
];

/** Reads lag and states take their time, as they do in AWS. */
const slowCloud = ({ faults, ...options } = {}) =>
  cloud({ elsewhere: ELSEWHERE, ...options, faults: { lateReads: 1, slowStates: 1, ...faults } });

/** The marks on the hub's side of an attachment are its association's, whoever has made the attachment. */
const asText = (value) =>
  JSON.stringify(value, (key, inner) => (key.startsWith('cadastre:member') ? undefined : inner));
const stillHas = (world, row) => asText(world).includes(asText(row));

describe.each(Object.keys(KINDS))('%s', (kind) => {
  const fixture = FIXTURES[`./contract/${kind}.ts`];
  if (!fixture) throw new Error(`the kind ${kind} needs its fixtures in contract/${kind}.ts`);
  const { files, find, meddling, neighbour, shown = find, marked = find } = fixture;
  const isPossible = { create: true, update: fixture.updated, delete: !fixture.isSetting };
  const steps = STEPS.filter(({ action }) => isPossible[action]);
  const ofKind = ({ changes }) => changes.filter((change) => change.kind === kind);

  const worlds = new Map();

  /** AWS once the story has been applied up to one of its registries. */
  async function appliedUpTo(name) {
    if (!worlds.has(name)) {
      const step = STEPS.find(({ to }) => to === name);
      const earlier = await (step ? appliedUpTo(step.from) : slowCloud(fixture.sandbox));
      await earlier.registry(files[name]).ok(...APPLY);
      worlds.set(name, earlier.world);
    }
    const aws = await slowCloud(fixture.sandbox);
    Object.assign(aws.world, structuredClone(worlds.get(name)));
    return aws;
  }

  function expectState(world, name) {
    if (name === 'retired') expect(find(world)).toBeUndefined();
    else expect(shown(world)).toMatchObject(fixture[name]);
  }

  describe.each(steps)('$action', ({ action, from, to }) => {
    const undisturbed = once(async () => {
      const aws = await appliedUpTo(from);
      return { aws, ...(await aws.registry(files[to]).ok(...APPLY)) };
    });

    it('is what the review shows and what apply does, and replans to nothing', async () => {
      const aws = await appliedUpTo(from);
      const before = find(aws.world)?.id;
      const reviewed = await onBranch(files[from]).write(files[to]).json('plan', '--base', 'main');
      const registry = aws.registry(files[to]);
      const applied = await registry.ok(...APPLY);
      expect(ofKind(applied)).toMatchObject([{ action, status: 'done' }]);
      expect(summaryOf(reviewed).sort()).toEqual(summaryOf(applied).sort());
      expectState(aws.world, to);
      if (action === 'update' && !fixture.getsNewId) expect(find(aws.world).id).toBe(before);
      expect((await registry.ok('plan', '--live')).changes).toEqual([]);
    });

    it('makes only the writes that its driver declares', async () => {
      const { aws, changes } = await undisturbed();
      const declared = changes
        .map((change) => driverOf(change).actions)
        .flatMap(({ write, destroy }) => [...write, ...destroy]);
      const sent = aws.calls.filter(({ write }) => write).map((call) => `${call.service}:${call.action}`);
      expect(sent).not.toEqual([]);
      expect(declared).toEqual(expect.arrayContaining(sent));
    });

    it.each(DEATHS)('ends the same if the run dies %s any write', async (when) => {
      const { aws: clean } = await undisturbed();
      expect(clean.writes()).not.toEqual([]);
      for (const [index, write] of clean.writes().entries()) {
        const aws = await appliedUpTo(from);
        const registry = aws.registry(files[to]);
        aws.goDark(index + 1, when);
        expect((await registry.json(...APPLY)).code, write).toBe(4);
        aws.faults.fail = undefined;
        await registry.ok(...APPLY);
        expectState(aws.world, to);
        expect(inventory(aws.world), write).toEqual(inventory(clean.world));
      }
    });
  });

  if (!fixture.updated) {
    it('has nothing that an edit can change', async () => {
      const aws = await appliedUpTo('created');
      const row = structuredClone(find(aws.world));
      expect(files.updated).not.toEqual(files.created);
      expect(ofKind(await aws.registry(files.updated).ok(...APPLY))).toEqual([]);
      expect(find(aws.world)).toEqual(row);
    });
  }

  if (fixture.isSetting) {
    it('stays as it is when its key goes', async () => {
      const aws = await appliedUpTo('created');
      expect((await onBranch(files.created).write(files.retired).ok('plan', '--base', 'main')).changes).toEqual([]);
      await aws.registry(files.retired).ok(...APPLY);
      expect(aws.writes()).toEqual([]);
      expectState(aws.world, 'created');
    });
  }

  it.each(Object.entries(meddling))('shows as drift, and is mended, when someone %s', async (_, meddle) => {
    const aws = await appliedUpTo('created');
    const registry = aws.registry(fixture.pinned?.(find(aws.world)) ?? files.created);
    aws.faults.slowStates = 0;
    await meddle(aws, find(aws.world));
    const drift = await registry.json('drift');
    // A gateway that is deleted takes the routes to it along.
    const along = ['route', ...(fixture.takesAlong ?? [])].filter((other) => other !== kind);
    const changes = drift.changes.filter((change) => !along.includes(change.kind));
    expect({ ...drift, changes }).toMatchObject({ code: 3, changes: [{ kind }] });
    await registry.ok(...APPLY);
    expectState(aws.world, 'created');
    await registry.ok('drift');
  });

  it("leaves someone else's beside it alone", async () => {
    const aws = await appliedUpTo('without');
    Object.assign(aws.faults, { lateReads: 0, slowStates: 0 });
    const row = await neighbour(aws);
    // In the sandbox, time passes in reads.
    await aws.registry(files.without).json('drift');
    const theirs = structuredClone(row);
    for (const { to } of steps) {
      await aws.registry(files[to]).ok(...APPLY);
      expectState(aws.world, to);
      expect(stillHas(aws.world, theirs), to).toBe(true);
    }
  });

  it('is neither changed nor deleted once it belongs to another registry', async () => {
    const aws = await appliedUpTo('created');
    marked(aws.world).tags['cadastre:registry'] = 'another';
    const theirs = structuredClone(find(aws.world));
    for (const name of ['updated', 'retired']) {
      // A refusal is as good as passing it over.
      expect([0, 1]).toContain((await aws.registry(files[name]).json(...APPLY)).code);
      expect(stillHas(aws.world, theirs), name).toBe(true);
    }
  });
});
