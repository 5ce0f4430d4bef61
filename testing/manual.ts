import { chmodSync, cpSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'vitest';
import { example, exec, HOME, Scratch } from './scratch';

export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  'SECURITY.md',
  ...readdirSync(join(HOME, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

export const textOf = (page) => readFileSync(join(HOME, page), 'utf8');

/** A page's blocks as one shell script, in their order. */
export function scriptOf(page) {
  return [...textOf(page).matchAll(/^(`{3,})(\w+) ?(.*)\n([^]*?)^\1$/gm)]
    .map(([, , language, mark, body]) => {
      const [, how, what] = /^(\w+)="?(.*?)"?$/.exec(mark) ?? [];
      const input = `<<'END_OF_BLOCK'\n${body}END_OF_BLOCK\n`;
      if (how === 'output') return `diff <(${what}) - ${input}`;
      if (how) return `mkdir -p "$(dirname ${what})"\ncat ${how === 'append' ? '>>' : '>'} ${what} ${input}`;
      return language === 'sh' && mark !== 'manual' ? body : '';
    })
    .join('');
}

/** Runs a page in a clone of the example registry, with `bin` as the command. */
export async function follow(page, bin) {
  const [origin, desk] = [example(), new Scratch({ 'bin/cadastre': `#!/bin/sh\nexec node "${bin}" "$@"\n` })];
  cpSync(join(HOME, '.gitignore'), origin.path('.gitignore'));
  origin.commit('Start');
  desk.git('clone', '--quiet', origin.dir, 'registry');
  chmodSync(desk.path('bin/cadastre'), 0o755);
  const { code, out, err } = await exec('bash', ['-exo', 'pipefail', '-c', scriptOf(page)], {
    cwd: desk.path('registry'),
    env: { ...process.env, PATH: desk.path('bin') + delimiter + process.env.PATH },
  });
  expect(code, `${page}\n${out.slice(-1500)}\n${err.slice(-1500)}`).toBe(0);
}
