import { APPLY, cloud, DEATHS, estate, inventory } from '@testing';
import { describe, expect, it } from 'vitest';

/** Applies `before` soundly, then `target` with AWS going dark at its nth write, then `target` again. */
async function history(before, target, crash) {
  const aws = await cloud({ faults: { lateReads: 1 } });
  Object.assign(aws.world, structuredClone(before ?? {}));
  const registry = aws.registry(target);
  if (crash) aws.goDark(crash.at, crash.when);
  const first = await registry.json(...APPLY);
  expect(first.code).toBe(crash ? 4 : 0);
  aws.faults.fail = undefined;
  if (crash) await registry.ok(...APPLY);
  expect((await registry.ok('plan', '--live')).changes).toEqual([]);
  return { world: aws.world, writes: aws.writes().length };
}

describe.each([true, false])('with ipam: %s', (ipam) => {
  const { built, retired } = estate(ipam);

  it.each(DEATHS)('a rollout that dies %s any write ends the same', async (when) => {
    const clean = await history(undefined, built);
    expect(clean.writes).toBe(ipam ? 16 : 5);
    for (let at = 1; at <= clean.writes; at++)
      expect(inventory((await history(undefined, built, { at, when })).world), `write ${at}`).toEqual(
        inventory(clean.world),
      );
  });

  it.each(DEATHS)('a teardown that dies %s any write leaves nothing', async (when) => {
    const { world } = await history(undefined, built);
    const clean = await history(world, retired);
    expect([clean.writes, inventory(clean.world)]).toEqual([ipam ? 16 : 5, []]);
    for (let at = 1; at <= clean.writes; at++)
      expect(inventory((await history(world, retired, { at, when })).world), `write ${at}`).toEqual([]);
  });

  it('one lost reply, to any write, is mended within the run', async () => {
    const clean = await history(undefined, built);
    for (let at = 1; at <= clean.writes; at++) {
      const aws = await cloud({ faults: { lateReads: 2 } });
      let writes = 0;
      aws.faults.fail = ({ write }) => (write && ++writes === at ? { when: 'after' } : undefined);
      await aws.registry(built).ok(...APPLY);
      expect(inventory(aws.world), `write ${at}`).toEqual(inventory(clean.world));
    }
  });
});
