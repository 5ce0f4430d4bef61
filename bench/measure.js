import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { BENCH_PATH } from '../scripts/tools.js';

const inherited = Object.entries(process.env).filter(([name]) => !/^(AWS|GIT)_/.test(name));
export const ENV = {
  ...Object.fromEntries(inherited),
  PATH: BENCH_PATH,
  AWS_EC2_METADATA_DISABLED: 'true',
  // The thread for progress starts, as on a terminal, and has nothing to say.
  CADASTRE_PROGRESS: '3600',
  AWS_ACCESS_KEY_ID: 'bench',
  AWS_SECRET_ACCESS_KEY: 'bench',
};

// Node cannot ask for a child's peak memory, and Python is here anyway.
const TIMER = `import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(status, time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))`;

async function timeOnce({ command, cwd, env, before }) {
  const more = await before?.();
  const child = spawn('python3', ['-c', TIMER, ...command], {
    cwd,
    env: { ...ENV, ...env, ...more },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [status, seconds, megabytes] = (await text(child.stdout)).split(' ').map(Number);
  // A run that fails early would look fast.
  if (status !== 0) throw new Error(`${command.join(' ')} failed in ${cwd}`);
  return { seconds, megabytes };
}

/** Runs whole processes in turn, so that a slow spell of the machine hits all alike, and gives each one's median time and peak memory. */
export async function sideBySide(rounds, jobs) {
  const samples = Object.fromEntries(Object.keys(jobs).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++)
    for (const [name, job] of Object.entries(jobs)) samples[name].push(await timeOnce(job));
  const summarise = (runs) => ({
    seconds: runs.map(({ seconds }) => seconds).sort((a, b) => a - b)[runs.length >> 1],
    megabytes: Math.max(...runs.map(({ megabytes }) => megabytes)),
  });
  return Object.fromEntries(Object.entries(samples).map(([name, runs]) => [name, summarise(runs)]));
}

export function report(work, ours, baselineName, baseline, most) {
  const ratio = ours.seconds / baseline.seconds;
  const [shown, target] =
    most < 1
      ? [`${(1 / ratio).toFixed(1)} times faster`, `${1 / most} times faster`]
      : [ratio.toFixed(2), most ? `at most ${most}` : ''];
  const cells = [
    work,
    `${ours.seconds.toFixed(2)} s`,
    `${Math.round(ours.megabytes)} MB`,
    `${baselineName}, ${baseline.seconds.toFixed(2)} s`,
    shown,
    target + (ratio > most ? ': **missed**' : ''),
  ];
  console.log(`| ${cells.join(' | ')} |`);
}

/** Starts a server, and returns once it has printed its address. */
export async function serve([command, ...args], cwd) {
  const child = spawn(command, args, { cwd, env: ENV });
  const kill = () => child.kill();
  process.once('exit', kill);
  const url = await new Promise((resolve) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => /http:\/\/127\.0\.0\.1:\d+/.exec(chunk)?.forEach(resolve));
  });
  return { url, stop: () => (process.off('exit', kill), kill(), once(child, 'exit')) };
}
