// The tools that the interop tests and the benchmark need beyond Node. They are installed under .cache/.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const cache = join(import.meta.dirname, '..', '.cache');
const CONFTEST = 'github.com/open-policy-agent/conftest@v0.71.1';
const GO_TOOLS = [
  'github.com/open-policy-agent/opa@v1.22.4',
  'github.com/open-policy-agent/regal@v0.42.0',
  CONFTEST,
  'github.com/rhysd/actionlint/cmd/actionlint@v1.7.12',
];
const PYTHON_TOOLS = ['moto[server]==5.2.1', 'awscli==1.46.3', 'aws-cidr-finder==0.6.3', 'cfn-lint==1.64.0'];

const TOOL_PATH = [join(cache, 'bin'), join(cache, 'venv', 'bin'), process.env.PATH].join(delimiter);
export const BENCH_PATH = [join(cache, 'timed'), TOOL_PATH].join(delimiter);

// Without inlining and debug information, Go builds them in half the time. Nothing that is timed is built like this.
const QUICK_BUILD = { GOFLAGS: `'-gcflags=all=-dwarf=false -l' '-ldflags=-s -w'`, GOGC: '400', CGO_ENABLED: '0' };

function run(command, args, env) {
  const { status } = spawnSync(command, args, {
    stdio: ['ignore', 2, 2],
    env: { ...process.env, CHECKPOINT_DISABLE: '1', ...env },
  });
  if (status === 0) return;
  console.error(
    `"${command} ${args.join(' ')}" failed; the interop tests need Go, Python 3, Terraform, Chromium, zsh and fish.`,
  );
  process.exit(1);
}

function once(what, install) {
  const stamp = join(cache, 'installed', what.replace(/\W+/g, '-'));
  if (existsSync(stamp)) return;
  console.error(`Installing ${what}`);
  install();
  mkdirSync(join(cache, 'installed'), { recursive: true });
  writeFileSync(stamp, '');
}

function findOnPath(...names) {
  const folders = process.env.PATH.split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

export function findChromium() {
  return process.env.CHROMIUM ?? findOnPath('chromium', 'chromium-browser', 'google-chrome');
}

/** Debian's packages, for the programs that the machine lacks. */
function installMissing() {
  const browser = findChromium() ? [] : ['chromium', 'fonts-dejavu-core'];
  const shells = ['zsh', 'fish'].filter((shell) => !findOnPath(shell));
  const missing = [...browser, ...shells];
  if (missing.length === 0) return;
  const apt = process.getuid?.() === 0 ? ['env'] : ['sudo', 'env'];
  for (const args of [['update'], ['install', '--yes', '--no-install-recommends', ...missing]]) {
    run(apt[0], [...apt.slice(1), 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', ...args]);
  }
}

function installPython() {
  once(PYTHON_TOOLS.join(' '), () => {
    run('python3', ['-m', 'venv', join(cache, 'venv')]);
    run(join(cache, 'venv', 'bin', 'pip'), ['install', '--quiet', ...PYTHON_TOOLS]);
  });
}

export function installForBench() {
  once(`timed ${CONFTEST}`, () => run('go', ['install', CONFTEST], { GOBIN: join(cache, 'timed') }));
  installPython();
}

export default function setup() {
  // The tests get these too, so that OPA built by the command itself comes from Go's cache.
  Object.assign(process.env, QUICK_BUILD);
  for (const tool of GO_TOOLS) once(tool, () => run('go', ['install', tool], { GOBIN: join(cache, 'bin') }));
  installPython();
  run('terraform', ['version'], { TF_CLI_CONFIG_FILE: '/dev/null' });
  installMissing();
  process.env.PATH = TOOL_PATH;
}
