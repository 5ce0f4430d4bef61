// `npm run bench [-- NAME...]`: whole processes beside their baselines, as a Markdown table.
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { CreateSubnetCommand, CreateVpcCommand, EC2Client } from '@aws-sdk/client-ec2';
import { installForBench } from '../scripts/tools.js';
import { ENV, report, serve, sideBySide } from './measure.js';
import { attached, fleet, fragmented, pinned, write } from './registries.js';

const home = join(import.meta.dirname, '..');
const scratch = mkdtempSync(join(tmpdir(), 'cadastre-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

const cadastre = (cwd, line, more) => ({
  cwd,
  command: [process.execPath, join(home, 'bin/cadastre.cjs'), ...line.split(' ')],
  ...more,
});
const git = (cwd, line) =>
  execFileSync(
    'git',
    ['-c', 'user.name=Bench', '-c', 'user.email=bench@example.com', '-c', 'gc.auto=0', ...line.split(' ')],
    { cwd, env: ENV },
  );

/** `review` of one request, which has these keys too, beside `check` of the registry without it. */
function reviewOfOne(name, files, keys) {
  const cwd = write(join(scratch, name), files);
  for (const line of ['init --quiet --initial-branch main', 'add .', 'commit --quiet --message Start', 'gc --quiet'])
    git(cwd, line);
  const reset = () => void git(cwd, 'checkout --quiet -- accounts/team-0');
  const ask = () => {
    reset();
    appendFileSync(join(cwd, 'accounts/team-0/us-east-1.yaml'), `  new: { size: 24, tags: { service: new }${keys} }\n`);
  };
  return sideBySide(9, {
    review: cadastre(cwd, 'review --base main', { before: ask }),
    check: cadastre(cwd, 'check', { before: reset }),
  });
}

/** For those that need the tests' sandbox or GitHub in their own process. Only their tables are passed on. */
function inVitest(name) {
  const vitest = join(home, 'node_modules/vitest/vitest.mjs');
  const flags = ['--mode=bench', '--disable-console-intercept=true'];
  const output = execFileSync(process.execPath, [vitest, 'run', `bench/${name}.test.ts`, ...flags], {
    cwd: home,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  console.log(/^\|.*(\n\|.*)*/m.exec(output)[0]);
}

const BENCHMARKS = {
  async start() {
    const { check, node } = await sideBySide(15, {
      check: cadastre(home, 'check'),
      node: { command: [process.execPath, '-e', '0'] },
    });
    report('`check`, the example', check, '`node -e 0`', node, 3);
  },

  async check() {
    let smaller;
    for (const count of [1000, 10_000, 100_000]) {
      const cwd = write(join(scratch, `check-${count}`), pinned(count));
      const { check, yaml, conftest } = await sideBySide(count > 10_000 ? 3 : 9, {
        check: cadastre(cwd, 'check'),
        yaml: { cwd, command: [process.execPath, join(home, 'bench/read-yaml.cjs')] },
        conftest: {
          cwd,
          command: ['conftest', 'test', '--combine', '--policy', join(home, 'bench/conftest'), 'accounts'],
        },
      });
      const work = `\`check\`, ${count.toLocaleString('en')} VPCs`;
      report(work, check, 'js-yaml', yaml, count === 10_000 ? 2 : undefined);
      report(work, check, 'conftest', conftest, count > 1000 ? 1 : undefined);
      if (smaller) report(work, check, 'a tenth of the VPCs', smaller, 11);
      smaller = check;
    }
  },

  async review() {
    const { review, check } = await reviewOfOne('review', pinned(10_000), '');
    report('`review` of one request, 10,000 VPCs', review, '`check`', check, 1.5);
  },

  async reach() {
    const reviewAt = (count) => reviewOfOne(`reach-${count}`, attached(count), ', layout: small');
    const [smaller, { review, check }] = [await reviewAt(500), await reviewAt(5000)];
    const work = '`review` of one attached VPC, 5,000 attached';
    report(work, review, '`check`', check, 2);
    report(work, review, 'a tenth of the VPCs', smaller.review, 12);
  },

  async allocate() {
    for (const [family, name] of [
      ['ipv4', 'IPv4'],
      ['ipv6', 'IPv6'],
    ]) {
      const [cwd, files] = [join(scratch, family), fragmented(10_000, family)];
      const { allocate, check } = await sideBySide(5, {
        allocate: cadastre(cwd, 'allocate', { before: () => void write(cwd, files) }),
        check: cadastre(cwd, 'check'),
      });
      report(`\`allocate\`, 10,000 ${name} requests`, allocate, '`check` of the result', check, 3);
    }
  },

  async live() {
    const cwd = write(join(scratch, 'fleet'), fleet(200, 1));
    let sandbox;
    const fresh = async () => {
      await sandbox?.stop();
      sandbox = await serve(cadastre(cwd, 'sandbox --empty --latency 50').command, cwd);
      return { AWS_ENDPOINT_URL: sandbox.url };
    };
    for (const [line, before] of [
      ['apply --all --yes', fresh],
      ['plan --live', () => ({ AWS_ENDPOINT_URL: sandbox.url })],
    ]) {
      const { serial } = await sideBySide(1, { serial: cadastre(cwd, `${line} --concurrency 1`, { before }) });
      const { parallel } = await sideBySide(3, { parallel: cadastre(cwd, line, { before }) });
      report(`\`${line.replace(' --yes', '')}\`, 200 accounts`, parallel, 'one call at a time', serial, 0.1);
    }
    await sandbox.stop();
  },

  rates: () => inVitest('rates'),

  async free() {
    const moto = await serve(['moto_server', '--host', '127.0.0.1', '--port', '0']);
    const ec2 = new EC2Client({
      endpoint: moto.url,
      region: 'us-east-1',
      credentials: { accessKeyId: 'bench', secretAccessKey: 'bench' },
    });
    const { VpcId } = (await ec2.send(new CreateVpcCommand({ CidrBlock: '10.0.0.0/16' }))).Vpc;
    for (let i = 0; i < 400; i++)
      await ec2.send(
        new CreateSubnetCommand({ VpcId, CidrBlock: `10.0.${((i * 373) % 1024) >> 2}.${((i * 373) % 4) * 64}/26` }),
      );
    const cwd = write(join(scratch, 'free'), {
      config: '[profile bench]\naws_access_key_id = bench\naws_secret_access_key = bench\n',
    });
    const [env, flags] = [
      {
        AWS_ENDPOINT_URL: moto.url,
        AWS_CONFIG_FILE: join(cwd, 'config'),
        AWS_ACCESS_KEY_ID: undefined,
        AWS_SECRET_ACCESS_KEY: undefined,
      },
      '--profile bench --region us-east-1 --json',
    ];
    const { free, finder } = await sideBySide(3, {
      free: cadastre(cwd, `free --live ${flags}`, { env }),
      finder: { cwd, env, command: ['aws-cidr-finder', ...flags.split(' ')] },
    });
    report('`free --live`, 400 subnets in moto', free, 'aws-cidr-finder', finder, 0.05);
    await moto.stop();
  },

  calls() {
    console.log();
    inVitest('calls');
  },
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
if (names.some((name) => !Object.hasOwn(BENCHMARKS, name))) {
  console.error(`The benchmarks are ${Object.keys(BENCHMARKS).join(', ')}.`);
  process.exit(2);
}
installForBench();
await sideBySide(1, { build: cadastre(home, 'check') });
console.log(
  `Node ${process.version} on ${cpus().length} × ${cpus()[0].model}\n\n| Work | Time | Peak memory | Baseline | Ratio | Target |\n|---|--:|--:|---|--:|---|`,
);
for (const name of names) await BENCHMARKS[name]();
