// The calls to AWS that the generated rollout makes for one new VPC. `npm run bench -- calls` runs it.
import { cloud, withGenerated } from '@testing';
import { Forge, runWorkflow, setUpAsDocumented } from '@testing/github';
import { expect, it } from 'vitest';
import { wiredFleet } from './registries.js';

const STAGES = ['dev', 'staging', 'prod'];
const [ACCOUNTS, HUB] = [200, '100000000000'];
const FILE = 'accounts/team-0/us-east-1.yaml';

function leastFor(calls) {
  const reads = calls.filter(({ write, service }) => !write && service !== 'sts');
  const distinct = (some) => new Set(some.map(({ account, action, body }) => `${account} ${action} ${body}`)).size;
  const writes = calls.filter(({ write }) => write);
  const written = new Set(writes.map(({ account }) => account));
  const ofWritten = distinct(reads.filter(({ account }) => written.has(account)));
  const everyAccount = ACCOUNTS + 1;
  // A sign-in and a list of VPCs in each, for overlap; and what is written to is read before and after.
  const toBuild = 2 * everyAccount + writes.length + 2 * ofWritten - written.size;
  return [
    ['The least that builds it, with the check for overlap', toBuild],
    ['The least that also plans every stage', toBuild + everyAccount + distinct(reads)],
  ];
}

it('counts the calls', { timeout: 1_800_000 }, async () => {
  const files = await withGenerated(wiredFleet(ACCOUNTS, STAGES));
  const [forge, aws] = [await Forge.start(files), await cloud()];
  setUpAsDocumented(forge, ['network', ...STAGES], HUB);
  await runWorkflow(forge, 'rollout', { aws });
  expect(aws.world.vpcs).toHaveLength(ACCOUNTS);

  forge.merge(forge.open({ [FILE]: `${files[FILE]}  new: { cidr: 10.1.0.0/24, layout: small }\n` }));
  aws.calls.length = 0;
  const { commands } = await runWorkflow(forge, 'rollout', { aws });
  expect([aws.world.vpcs.length, commands.filter(({ code }) => code !== 0)]).toEqual([ACCOUNTS + 1, []]);

  const toAws = commands.filter(({ calls }) => calls.length > 0);
  const rows = [
    ...toAws.map(({ line, calls }) => [`\`${line}\``, calls.length]),
    ['In all', aws.calls.length],
    ...leastFor(aws.calls),
  ];
  console.log(
    `| Job | Calls |\n|---|--:|\n${rows.map(([job, count]) => `| ${job} | ${count.toLocaleString('en')} |`).join('\n')}`,
  );
});
