import {
  answeredBy,
  APPLY,
  BACKEND,
  cloud,
  IDS,
  inOrganization,
  lambdaOf,
  ORG,
  organized,
  RETIRED,
  UNITS,
} from '@testing';
import fc from 'fast-check';
import { expect, it } from 'vitest';

const ACCOUNTS = ['hub', 'shop', 'blog'];
const NAMES = [...ACCOUNTS, 'dev-unit', 'prod-unit', 'organization'];
const idOf = (account) => `${account}/us-east-1/core`;
const cidrOf = (account) => `10.61.${ACCOUNTS.indexOf(account)}.0/24`;
const principalOf = (name) => ({
  account: IDS[name],
  organization: ORG.id,
  path: `${ORG.id}/r-ab12/${name === 'hub' ? '' : `${UNITS.dev}/`}`,
});

const names = fc.subarray(NAMES, { minLength: 1, maxLength: 3 }).map((some) => `[${some}]`);
const allow = fc.oneof(names, fc.constant('organization'), fc.constant('anyone'));
const one = (keys) => fc.record(Object.fromEntries(ACCOUNTS.map((account) => [account, keys])));

/** Each account has a network and a VPC, and shop a service. What names a network that is not shared with it only warns. */
const estate = fc.record({
  networks: one(fc.record({ share_with: names, allow })),
  joins: one(fc.constantFrom(...ACCOUNTS)),
  offered: fc.subarray(ACCOUNTS, { minLength: 1 }),
  allow,
  port: fc.constantFrom(80, 443),
  target: fc.constantFrom(`lambda: "${lambdaOf(IDS.shop)}"`, 'ips: [10.60.0.10], vpc: back'),
});

function filesOf({ networks, joins, offered, allow, port, target }, keys = '') {
  const service = `orders: { networks: [${offered.map(idOf)}], allow: ${allow}, port: ${port}, target: { ${target} }, ${keys} }`;
  const fileOf = (account) =>
    [
      account === 'shop' ? BACKEND.replace('{ cidr', `{ ${keys && `${keys}, `}cidr`).trim() : 'vpcs:',
      `  web: { cidr: ${cidrOf(account)}, service_network: ${idOf(joins[account])}, ${keys} }`,
      `service_networks: { core: { share_with: ${networks[account].share_with}, allow: ${networks[account].allow}, ${keys} } }`,
      account === 'shop' ? `services: { ${service} }` : '',
    ].join('\n');
  const files = ACCOUNTS.map((account) => [`accounts/${account}/us-east-1.yaml`, fileOf(account)]);
  return organized(Object.fromEntries(files), '', '{ main: { cidrs: [10.60.0.0/15] } }');
}

it('from any services to any others, AWS carries just the calls that reach says, and in the end all can go', async () => {
  const verdicts = new Set();
  const holds = fc.asyncProperty(estate, estate, async (first, second) => {
    const aws = await cloud(inOrganization());
    const registry = aws.registry();
    for (const each of [first, second]) {
      await registry.write(filesOf(each)).ok(...APPLY);
      expect((await registry.ok('plan', '--live')).changes).toEqual([]);
      for (const account of ACCOUNTS) {
        const { reachable } = await registry.ok('reach', `${account}/us-east-1/web`, 'shop/us-east-1/orders');
        expect(answeredBy(aws.world, cidrOf(account), 'orders', principalOf(account)).length > 0, account).toBe(
          reachable,
        );
        verdicts.add(reachable);
      }
    }
    await registry.write(filesOf(second, RETIRED)).ok(...APPLY);
    const { vpcs, services, serviceNetworks, targetGroups, serviceAssociations, vpcAssociations } = aws.world;
    expect([vpcs, services, serviceNetworks, targetGroups, serviceAssociations, vpcAssociations].flat()).toEqual([]);
  });
  await fc.assert(holds, { numRuns: Number(process.env.SERVICES_RUNS ?? 6), endOnFailure: true });
  expect(verdicts.size).toBe(2);
});
