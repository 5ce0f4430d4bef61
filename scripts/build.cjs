// Bundles the command into dist/. The libraries that are slow to load get bundles of their own.
const { mkdirSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { basename, join, relative, resolve } = require('node:path');
const esbuild = require('esbuild');

const root = resolve(__dirname, '..');
const APART = {
  'aws-sdk': 'packages/aws/src/sdk.ts',
  'aws-organizations': 'packages/aws/src/sdk-organizations.ts',
  'aws-lattice': 'packages/aws/src/sdk-lattice.ts',
  octokit: 'packages/bot/src/github/octokit.ts',
  'hcl-libraries': 'packages/versioning/src/hcl/libraries.ts',
};
const PAGES = { 'map-page': 'packages/map/src/page', 'map-network-page': 'packages/map/src/page/network' };

const keepApart = {
  name: 'keep-apart',
  setup(build) {
    build.onResolve({ filter: /^\.\.?\// }, ({ path, resolveDir }) => {
      const name = Object.keys(APART).find((key) => join(root, APART[key]) === `${resolve(resolveDir, path)}.ts`);
      return name ? { path: `./${name}.cjs`, external: true } : undefined;
    });
  },
};

// On Node 20, an object that starts with a spread and then gains keys gets a shape of its own. js-yaml makes its state
// so, for each file, which halves its speed. Naming the first key, with the value that the spread gives it, avoids that.
const SPREAD_OF_DEFAULTS = /(?=\.\.\.DEFAULT_(PARSER|CONSTRUCTOR)_OPTIONS,\s*\.\.\.options)/g;
const steadyShapes = {
  name: 'steady-shapes',
  setup(build) {
    build.onLoad({ filter: /js-yaml\.mjs$/ }, ({ path }) => {
      const source = readFileSync(path, 'utf8');
      if (source.match(SPREAD_OF_DEFAULTS)?.length !== 2)
        throw new Error('js-yaml has changed; measure whether it still needs this step, and adapt or remove it');
      return { contents: source.replace(SPREAD_OF_DEFAULTS, 'filename: "", ') };
    });
  },
};

const common = {
  absWorkingDir: root,
  bundle: true,
  write: false,
  outdir: 'dist',
  tsconfig: 'tsconfig.base.json',
  logLevel: 'warning',
};
const forNode = {
  ...common,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  outExtension: { '.js': '.cjs' },
};

async function build() {
  const results = await Promise.all([
    esbuild.build({
      ...forNode,
      entryPoints: { progress: 'packages/cli/src/progress/thread.ts', cli: 'packages/cli/src/main.ts' },
      plugins: [keepApart, steadyShapes],
      minifyWhitespace: true,
      legalComments: 'eof',
      external: ['@cdktn/hcl2json'],
      supported: { 'dynamic-import': false },
    }),
    esbuild.build({ ...forNode, entryPoints: APART, minifyWhitespace: true, supported: { 'dynamic-import': false } }),
    esbuild.build({
      ...common,
      entryPoints: Object.entries(PAGES).flatMap(([out, folder]) =>
        ['main.ts', 'style.css'].map((name) => ({ in: `${folder}/${name}`, out })),
      ),
      minify: true,
    }),
  ]);
  mkdirSync(join(root, 'dist'), { recursive: true });
  // Renamed into place, and the command last, since several processes may start and build at once.
  for (const { path, contents } of results.reverse().flatMap(({ outputFiles }) => outputFiles)) {
    const temporary = join(root, 'dist', `.${basename(path)}.${process.pid}`);
    writeFileSync(temporary, contents);
    renameSync(temporary, path);
  }
}

build().catch((error) => {
  console.error(`Cadastre could not be built in ${relative('.', root) || '.'}: ${error.message}`);
  process.exitCode = 4;
});
