import { join } from 'node:path';
import {
  APPLY,
  central,
  cloud,
  CORE,
  core,
  exec,
  HUB,
  IDS,
  inOrganization,
  lambdaOf,
  ORDERS,
  ORG,
  organized,
  Scratch,
  serve,
} from '@testing';
import { expect, it } from 'vitest';

it('boto3 reads back what apply built in the sandbox, in each account', async () => {
  const aws = await cloud({ ...inOrganization(), faults: { pageSize: 1 } });
  const registry = aws.registry(central());
  await registry.ok(...APPLY);
  async function seenBy(account) {
    const env = { ...process.env, AWS_ENDPOINT_URL: aws.url, AWS_ACCESS_KEY_ID: account };
    const { code, out, err } = await exec('python3', [join(import.meta.dirname, 'lattice.py')], { env });
    expect(code, err).toBe(0);
    return JSON.parse(out);
  }
  const [{ domain_name: domain }] = (await registry.ok('export', '--live')).services;
  const Condition = { StringEquals: { 'aws:PrincipalOrgID': [ORG.id] } };
  const listeners = [{ port: 80, protocol: 'HTTP', targets: [lambdaOf(IDS.shop)] }];
  expect(await Promise.all([IDS.shop, IDS.hub, IDS.live].map(seenBy))).toMatchObject([
    {
      services: [{ id: ORDERS, auth: 'AWS_IAM', policy: { Statement: [{ Condition }] }, domain, listeners }],
      sees: ['core'],
    },
    { networks: [{ id: CORE, auth: 'AWS_IAM', services: ['orders'], vpcs: [[IDS.blog, 'ACTIVE']] }] },
    { sees: [] },
  ]);
});

it('on moto, a service network is built with its policy, and replans to nothing', async () => {
  const moto = await serve('moto_server', ['--host', '127.0.0.1', '--port', '0']);
  const registry = new Scratch(organized({ [HUB]: core('allow: [dev-unit, live]') }));
  registry.terminal.aws = { endpoint: moto.url };
  expect((await registry.ok(...APPLY)).changes).toMatchObject([{ kind: 'service-network', status: 'done' }]);
  expect((await registry.ok('plan', '--live')).changes).toEqual([]);
});
