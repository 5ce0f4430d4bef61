const { existsSync, readdirSync, statSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function hasNewer(folder, time) {
  return readdirSync(folder, { withFileTypes: true }).some((item) => {
    const path = `${folder}/${item.name}`;
    return item.isDirectory()
      ? !['test', 'modules'].includes(item.name) && hasNewer(path, time)
      : changedAt(path) > time;
  });
}

/** In a checkout, rebuilds dist/ when a source is newer. An installed package has no sources, and is left as it is. */
module.exports = function buildIfStale() {
  const builtAt = changedAt(join(root, 'dist/cli.cjs'));
  if (!existsSync(join(root, 'packages/cli'))) return;
  if (changedAt(join(root, 'package-lock.json')) <= builtAt && !hasNewer(join(root, 'packages'), builtAt)) return;
  const { status } = require('node:child_process').spawnSync(process.execPath, [join(__dirname, 'build.cjs')], {
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) process.exit(4);
};
