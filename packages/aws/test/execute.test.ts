import { cloud, IDS } from '@testing';
import { expect, it, onTestFinished } from 'vitest';
import { Aws, execute } from '../src';

/** Hands `execute` a change that no plan would have. */
async function attempt(action, existingKeys, desiredKeys = () => ({})) {
  const sandbox = await cloud();
  const awsId = await sandbox.byHand(IDS.shop).vpc('10.60.0.0/24');
  const aws = new Aws({
    endpoint: sandbox.url,
    roleOf: () => 'role',
    concurrency: 1,
    timing: { pauseMs: 0, settleMs: 0, timeoutMs: 0 },
  });
  onTestFinished(() => aws.close());
  const vpc = {
    kind: 'vpc',
    key: 'a',
    id: 'a',
    environment: 'dev',
    account: IDS.shop,
    region: 'us-east-1',
    needs: [],
    props: { cidr: '10.60.0.0/24', tags: {} },
  };
  const desired = { ...vpc, ...desiredKeys(awsId) };
  const change = {
    action,
    kind: 'vpc',
    id: 'a',
    environment: 'dev',
    desired,
    existing: { ...vpc, id: awsId, awsId, ...existingKeys },
  };
  const options = {
    aws,
    registry: 'cadastre',
    desired: [desired],
    ids: new Map(),
    blocked: new Set(),
    signal: new AbortController().signal,
  };
  const { outcomes } = await execute([change], { ...options, onOutcome: () => undefined });
  return [outcomes[0].status, sandbox.writes().slice(1)];
}

const adopting = (awsId) => ({ awsId });

it.each([
  ['deletes what has no tags', 'delete', null, undefined],
  ['deletes what it was to adopt', 'delete', null, adopting],
  ['changes what has no tags', 'update', null, undefined],
  ['adopts what has another id', 'update', null, () => ({ awsId: 'vpc-other' })],
  ["adopts what is another registry's", 'update', 'other', adopting],
])('sends no write for a change that %s', async (_, action, foreign, desiredKeys) => {
  expect(await attempt(action, { foreign }, desiredKeys)).toEqual(['failed', []]);
});

it('sends the write for what is its own, or is adopted by its id', async () => {
  expect(await attempt('delete', {})).toEqual(['done', ['DeleteVpc']]);
  expect(await attempt('update', { foreign: null }, adopting)).toEqual(['done', ['CreateTags']]);
});
