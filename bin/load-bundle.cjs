// Compiling a bundle takes longer than checking a small registry, so V8's code cache is kept between runs.
const fs = require('node:fs');
const { createRequire } = require('node:module');
const { basename, dirname, join } = require('node:path');
const { Script } = require('node:vm');

const loaded = new Map();

function readCache(file, stamp) {
  try {
    const cache = fs.readFileSync(file);
    return cache.subarray(0, stamp.length).equals(stamp) ? cache.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(file, stamp, script) {
  try {
    fs.mkdirSync(dirname(file), { recursive: true });
    fs.writeFileSync(`${file}.${process.pid}`, Buffer.concat([stamp, script.createCachedData()]));
    fs.renameSync(`${file}.${process.pid}`, file);
  } catch {
    // A read-only installation is only slower.
  }
}

function compile(bundle, writesCache) {
  const file = join(__dirname, '../.cache', `${basename(bundle, '.cjs')}.v8`);
  // V8 itself compares only the length of the source, so the cache starts with the bundle's size and time.
  const { size, mtimeMs, ctimeMs } = fs.statSync(bundle);
  const stamp = Buffer.from(`${size} ${mtimeMs} ${ctimeMs} ${process.version}\n`);
  const cachedData = readCache(file, stamp);
  const source = `(function (module, require, __dirname) {${fs.readFileSync(bundle, 'utf8')}\n})`;
  const script = new Script(source, { filename: bundle, cachedData });
  // A cache holds what has run. `check` runs the code that most commands share, so the command's is taken from it.
  const typical = loaded.size > 1 || process.argv.includes('check');
  if (writesCache && typical && (!cachedData || script.cachedDataRejected))
    process.once('exit', () => writeCache(file, stamp, script));
  return script.runInThisContext();
}

/** Like `require`, for a bundle in dist/ and those beside it that it asks for. */
module.exports = function loadBundle(bundle, { writesCache = true } = {}) {
  if (!loaded.has(bundle)) {
    const [folder, plain, module] = [dirname(bundle), createRequire(bundle), { exports: {} }];
    loaded.set(bundle, module);
    const load = (name) => (name.startsWith('./') ? loadBundle(join(folder, name), { writesCache }) : plain(name));
    compile(bundle, writesCache)(module, load, folder);
  }
  return loaded.get(bundle).exports;
};
