import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { jsonSchemaFiles } from '@cadastre/registry';
import { BIN, follow, HOME, PAGES, scriptOf, textOf } from '@testing';
import { expect, it } from 'vitest';

it.each(PAGES.filter(scriptOf))('the commands of %s work', (page) => follow(page, BIN));

it.each(PAGES)('the links of %s lead somewhere', (page) => {
  const broken = [...textOf(page).matchAll(/\]\(([^)#:]*)(?:#([^)]+))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(join(HOME, target))) return true;
    const headings = anchor && textOf(target).match(/(?<=^#+ ).*/gm);
    return anchor && !headings.some((heading) => heading.toLowerCase().replaceAll(' ', '-') === anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

it('names every key of the registry files', () => {
  const keysOf = (node) =>
    node && typeof node === 'object'
      ? [...Object.keys(node.properties ?? {}), ...Object.values(node).flatMap(keysOf)]
      : [];
  const manual = PAGES.map(textOf).join('\n');
  const keys = keysOf(Object.values(jsonSchemaFiles()).map((text) => JSON.parse(text)));
  expect(keys).toContain('share_with');
  expect(keys.filter((key) => !new RegExp(`\`${key}[\`:]|\\b${key}: `).test(manual))).toEqual([]);
});
