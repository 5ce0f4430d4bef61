// `node bench/releases.js FOLDER`: `bump` on the labelled releases in releases.tsv, as a Markdown table.
// FOLDER holds a clone of each module, at OWNER/NAME; nothing is fetched. The labels are a language model's.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';

const [clones] = process.argv.slice(2);
const command = join(import.meta.dirname, '../bin/cadastre.cjs');
const releases = parse(readFileSync(join(import.meta.dirname, 'releases.tsv')), {
  delimiter: '\t',
  columns: true,
  quote: null,
});
const missing = [...new Set(releases.map(({ module }) => module))].filter(
  (module) => !existsSync(join(clones ?? '', module)),
);
if (!clones || missing.length > 0) {
  console.error(`Name a folder that has clones of these GitHub repositories:\n${missing.join('\n')}`);
  process.exit(2);
}

const scratch = mkdtempSync(join(tmpdir(), 'cadastre-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

function checkedOut(module, tag) {
  const folder = join(scratch, module, tag);
  if (existsSync(folder)) return folder;
  mkdirSync(folder, { recursive: true });
  const input = execFileSync('git', ['-C', join(clones, module), 'archive', tag, '.', ':!*.zip'], {
    maxBuffer: 2 ** 30,
  });
  execFileSync('tar', ['-x', '-C', folder], { input });
  return folder;
}

function verdictOf({ bump, reasons }) {
  if (!bump) return 'refused';
  return bump === 'major' ? 'major' : reasons.some(({ review }) => review) ? 'marked' : 'unmarked';
}

function measured(release) {
  const folders = [release.old, release.new].map((tag) => checkedOut(release.module, tag));
  const start = performance.now();
  const { stdout } = spawnSync(process.execPath, [command, 'bump', ...folders, '--json'], { maxBuffer: 2 ** 30 });
  return { ...release, seconds: (performance.now() - start) / 1000, verdict: verdictOf(JSON.parse(stdout)) };
}

const results = releases.map(measured);
console.log('| Set | Label | Releases | Major | Only marked | Neither | Refused |\n|---|---|--:|--:|--:|--:|--:|');
for (const set of new Set(results.map((result) => result.set)))
  for (const label of ['break', 'safe']) {
    const some = results.filter((result) => result.set === set && result.label === label);
    const counts = ['major', 'marked', 'unmarked', 'refused'].map(
      (kind) => some.filter(({ verdict }) => verdict === kind).length,
    );
    console.log(`| ${[set, label, some.length, ...counts].join(' | ')} |`);
  }
const times = results.map(({ seconds }) => seconds).sort((a, b) => a - b);
console.log(`\nMedian ${times[times.length >> 1].toFixed(2)} s, slowest ${times.at(-1).toFixed(2)} s`);
