// Completion in real shells. The cases are shared by bash, in `npm test`, and by zsh and fish, in the interop tests.
import { spawn } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { expect } from 'vitest';
import { plain, SHOP, vpcs } from './fixtures';
import { BIN, Scratch } from './scratch';

/** The line that each way of having the command puts in a shell's start-up file, and the word that is then typed. */
export const WAYS = {
  'an alias': { setUp: `alias cadastre="node ${BIN}"`, word: 'cadastre' },
  'a command on the PATH': { setUp: '', word: 'cadastre' },
  "a registry's own copy": { setUp: '', word: 'node_modules/.bin/cadastre' },
};

/** What is typed before Tab, and the arguments that the command would then get. */
const CASES = [
  ['hand-b', ['hand-back']],
  ['policy bu', ['policy', 'build']],
  ['check --form', ['check', '--format']],
  ['check --format=sa', ['check', '--format=sarif']],
  ['-C ~/my\\ net free ma', ['-C', '~/my net', 'free', 'main']],
  ['retire -C "my net" shop/us-east-1/w', ['retire', '-C', 'my net', 'shop/us-east-1/web']],
  ['-C my', ['-C', 'my net/']],
  ['import my\\ n\tenv\tdev', ['import', 'my net/environments/dev.yaml']],
  ['map --out=my.c', ['map', '--out=my.csv']],
  // This folder is no registry, and a file is no stage.
  ['apply --env my.', ['apply', '--env', 'my.']],
  ['import odd', ['import', 'odd$(touch ran)']],
  // The other branch that starts so is not offered.
  ['review --base to', ['review', '--base', 'topic']],
];

/** Runs a shell in a session of its own, so that it leaves the developer's terminal alone. */
export function inShell(command, args, options, input = '') {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { ...options, detached: true, timeout: 120_000, killSignal: 'SIGKILL' });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    child.on('error', reject).on('close', () => resolve(output));
    child.stdin.end(input);
  });
}

/** A home folder with a registry in it, and the command linked as npm links it. */
export function desk(way) {
  const registry = Object.entries(plain(undefined, { [SHOP]: vpcs('web: { cidr: 10.60.0.0/24 }') }));
  const home = new Scratch(Object.fromEntries(registry.map(([path, text]) => [`my net/${path}`, text])));
  home.write({ 'my.csv': '', 'odd$(touch ran)': '' }).commit();
  for (const branch of ['topic', 'to$(touch${IFS}ran)']) home.git('branch', branch);
  mkdirSync(home.path('node_modules/.bin'), { recursive: true });
  symlinkSync(BIN, home.path('node_modules/.bin/cadastre'));
  const linked = way === 'a command on the PATH' ? [home.path('node_modules/.bin')] : [];
  const PATH = [...linked, dirname(process.execPath), process.env.PATH].join(delimiter);
  return { home, options: { cwd: home.dir, env: { PATH, HOME: home.dir, TERM: 'dumb', LC_ALL: 'C' } } };
}

/** Prints its arguments as one line of a file. The tests put it before the completed line, and have the shell run that. */
export const RECORD = `#!/bin/sh\nshift\nprintf '%s|' "$@" >> "$HOME/recorded"\necho >> "$HOME/recorded"\n`;

/**
 * `type` starts an interactive shell with `setUp` and completion, and types `keys`. Once an alias has had every case, the
 * other ways need only show that they reach the same code.
 */
export async function expectCompletion(way, type) {
  const { home, options } = desk(way);
  const { setUp, word } = WAYS[way];
  const cases = way === 'an alias' ? CASES : CASES.slice(4, 5);
  home.write({ record: RECORD, recorded: '' });
  const toStart = '\x01';
  const keys = cases.map(([typed]) => `${word} ${typed}\t${toStart}sh record \n`).join('');
  const output = await type({ home, options, setUp, word, keys: `${keys}exit\n` });
  // Zsh takes the slash off a folder's name when the line is run.
  const asLine = (args) => `${args.join('|')}|`.replace('~', home.dir).replace('/|', '|');
  const recorded = home.read('recorded').replaceAll('/|', '|').split('\n').slice(0, -1);
  expect(recorded, output).toEqual(cases.map(([, args]) => asLine(args)));
  expect(home.has('ran')).toBe(false);
}
