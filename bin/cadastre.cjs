#!/usr/bin/env node
const fs = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

require('../scripts/build-if-stale.cjs')();

// Compiling the bundle takes longer than checking a small registry, so V8's code cache is kept between runs.
// V8 itself compares only the length of the source, so the cache starts with the bundle's size and time.
const bundle = join(__dirname, '../dist/cli.cjs');
const cacheFile = join(__dirname, '../.cache/cli.v8');
const { size, mtimeMs, ctimeMs } = fs.statSync(bundle);
const stamp = Buffer.from(`${size} ${mtimeMs} ${ctimeMs} ${process.version}\n`);

function readCache() {
  try {
    const cache = fs.readFileSync(cacheFile);
    return cache.subarray(0, stamp.length).equals(stamp) ? cache.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache() {
  try {
    fs.mkdirSync(join(cacheFile, '..'), { recursive: true });
    fs.writeFileSync(`${cacheFile}.${process.pid}`, Buffer.concat([stamp, script.createCachedData()]));
    fs.renameSync(`${cacheFile}.${process.pid}`, cacheFile);
  } catch {
    // A read-only installation is only slower.
  }
}

const cachedData = readCache();
const script = new Script(`(function (require, __dirname) {${fs.readFileSync(bundle, 'utf8')}\n})`, {
  filename: bundle,
  cachedData,
});
// `check` runs the code that most commands share, so its cache is the one worth having.
if ((!cachedData || script.cachedDataRejected) && process.argv.includes('check')) process.once('exit', writeCache);
script.runInThisContext()(require('node:module').createRequire(bundle), join(bundle, '..'));
