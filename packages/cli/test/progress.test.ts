import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { BIN, cloud, plain, Scratch, SHOP, vpcs } from '@testing';
import { inStep, PROGRESS } from '@cadastre/ground/progress';
import { expect, it, onTestFinished } from 'vitest';
import { Board } from '../src/progress/board';
import { displayFor, shownOf } from '../src/progress/index';

const FILES = plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') });
const TTY = { isTTY: true, columns: 100 };

it.each([
  ['a terminal', {}, TTY, { redraws: true, firstMs: 1900, columns: 100 }],
  ['CI', { CI: 'true' }, {}, { redraws: false, firstMs: 10_000, everyMs: 30_000 }],
  ['CI with a terminal', { CI: '1' }, TTY, { redraws: false }],
  ['a log that asks for it', { CADASTRE_PROGRESS: '5' }, {}, { redraws: false, everyMs: 5000 }],
  ['a terminal, despite a setting that is no number', { CADASTRE_PROGRESS: 'yes' }, TTY, { redraws: true }],
])('shows progress in %s', (_, env, stream, display) => expect(displayFor(env, stream)).toMatchObject(display));

it.each([
  [{}, {}],
  [{ CI: 'false' }, {}],
  [{ CI: 'true', CADASTRE_PROGRESS: '0' }, TTY],
])('shows none with %j and %j', (env, stream) => expect(displayFor(env, stream)).toBeUndefined());

it('names the count and what is waited for, as plain text', () => {
  const open = [
    { label: 'calling AWS' },
    { label: 'applying dev', done: 5, total: 6 },
    { label: 'waiting for \u001b[2J' },
  ];
  expect(shownOf(open).text).toBe('applying dev, 5 of 6; waiting for \\u001b[2J');
  expect(shownOf([{ label: 'git', mayAsk: true }])).toEqual({ text: 'git', mayAsk: true });
});

it('a shorter line covers a longer one, and wiping leaves nothing', () => {
  const board = new Board();
  expect(['abcd', 'ab', '', ''].map((line) => board.redraw(line))).toEqual(['\rabcd', '\rab  ', '\r  \r', '']);
});

it('a step ends when its work does, whether that returns, throws or rejects', async () => {
  const seen = [];
  const note = ({ label, done, hasEnded }) => seen.push(`${label} ${hasEnded ? 'ended' : done}`);
  PROGRESS.subscribe(note);
  onTestFinished(() => PROGRESS.unsubscribe(note));
  expect(inStep({ label: 'a' }, (advance) => (advance(), 7))).toBe(7);
  expect(() => inStep({ label: 'b' }, () => JSON.parse('{'))).toThrow(SyntaxError);
  const rejected = inStep({ label: 'c' }, () => Promise.reject(new Error('no')));
  expect(seen).toEqual(['a 0', 'a 1', 'a ended', 'b 0', 'b ended', 'c 0']);
  await expect(rejected).rejects.toThrow('no');
  expect(seen.at(-1)).toBe('c ended');
});

/** Runs the command until its progress says `awaited`, and then lets it finish. */
async function watched(scratch, args, awaited, release) {
  const env = { ...process.env, ...scratch.env, CADASTRE_PROGRESS: '0.05' };
  const child = spawn(process.execPath, [BIN, ...args, '--json'], { cwd: scratch.dir, env });
  onTestFinished(() => void child.kill('SIGKILL'));
  let err = '';
  child.stderr.on('data', (chunk) => awaited.test((err += chunk)) && release());
  const [out, [code]] = await Promise.all([text(child.stdout), once(child, 'close')]);
  return { code, json: JSON.parse(out), err };
}

it('an apply says how far it has got, and its JSON stays whole', async () => {
  const aws = await cloud({ faults: { slowStates: Infinity } });
  const registry = new Scratch(FILES);
  registry.env.AWS_ENDPOINT_URL = aws.url;
  const ready = () => aws.world.vpcs.forEach(({ next }) => next && (next.reads = 0));
  aws.faults.latencyMs = 200;
  const { code, json, err } = await watched(registry, ['apply', '--all', '--yes'], /waiting for AWS/, ready);
  expect([code, json.changes.length]).toEqual([0, 1]);
  expect(err).toMatch(/^cadastre \(\d+ s\): reading AWS, 0 of 1$[^]*: applying dev, 0 of 1$/m);
});

it('goes on while the main thread is blocked, as it is by git', async () => {
  const registry = new Scratch(FILES);
  registry.commit();
  registry.git('remote', 'add', 'origin', registry.dir);
  registry.git('config', 'remote.origin.uploadpack', 'until [ -e go ]; do sleep 0.05; done; git-upload-pack');
  const { code, err } = await watched(registry, ['status'], /git ls-remote/, () => registry.write({ go: '' }));
  expect([code, err]).toEqual([0, expect.stringContaining('): waiting for git ls-remote\n')]);
});
