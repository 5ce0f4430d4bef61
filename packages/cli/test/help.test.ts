import { Scratch } from '@testing';
import { expect, it } from 'vitest';
import { loadCommands } from '../src/commands';

/** The names of the commands under each heading of the help. */
async function groupsOfHelp() {
  const { out } = await new Scratch().run('--help');
  const sections = out.split('\n\n').filter((section) => /^(?!Options|Examples).*:\n/.test(section));
  return Object.fromEntries(sections.map((section) => [section.split('\n')[0], section.match(/(?<=^ {2})[\w-]+/gm)]));
}

it('lists each command once, under a heading that says who uses it', async () => {
  const groups = await groupsOfHelp();
  const names = (await loadCommands()).map(({ name }) => name);
  expect(Object.values(groups).flat().sort()).toEqual([...names, 'help'].sort());
  expect(Object.keys(groups).filter((heading) => !heading.startsWith('For '))).toEqual([]);
  expect(groups['For teams that need addresses:']).toContain('request');
  expect(groups['For CI:']).toEqual(['bot']);
});

it('keeps the plain heading for subcommands', async () => {
  expect((await new Scratch().run('policy', '--help')).out).toContain('\nCommands:\n  build');
});

it('a line that cannot be parsed gets the lists of each command that it names, whatever their order in the help', async () => {
  expect(await new Scratch().json('policy', 'init', '--bad')).toMatchObject({ code: 2, rules: [], files: [] });
});

it('init account lists its own flags and the global ones, and none that only init takes', async () => {
  const { out } = await new Scratch().run('init', 'account', '--help');
  expect(out.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm).join(' ')).toBe(
    '--id --email --environment --unit --pool --owner --help --version --json',
  );
});
