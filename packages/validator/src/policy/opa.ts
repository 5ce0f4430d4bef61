import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import {
  errorAt,
  groupBy,
  Refusal,
  refuseOnErrors,
  ServiceError,
  suggest,
  textFiles,
  utf8,
  warningAt,
  wholeFile,
  type Files,
  type Finding,
  type Writes,
} from '@cadastre/ground';
import { writeFiles } from '@cadastre/ground/disk';
import { parseTar } from 'nanotar';
import { inputJsonSchema } from './input-schema';
import { digest, ENTRY_POINT, LOCK_FILE, regoSources, WASM_FILE, type Lock, type RuleInfo } from './pack';
import { hostBuiltins } from './runtime';
import { SETTING_TYPES } from './settings';

const OPA_MODULE: string = 'github.com/open-policy-agent/opa@v1.22.4';

/** What @open-policy-agent/opa-wasm supplies beyond the functions compiled into the WASM. */
const HOST_BUILTINS = ['json.is_valid', 'regex.split', 'sprintf', 'yaml.is_valid', 'yaml.marshal', 'yaml.unmarshal'];

type Opa = (...args: string[]) => { ok: boolean; output: string };

interface Annotation {
  path: { value: string }[];
  location: { file: string; row: number };
  annotations: { scope: string; description?: string; custom?: { settings?: Record<string, string> } };
}

interface OpaError {
  message: string;
  location?: { file: string; row: number; col: number };
}

/** Runs OPA in a scratch copy. Paths end up in the WASM as typed, so only relative ones build the same everywhere. */
function withOpa<T>(
  sources: ReadonlyMap<string, string>,
  env: NodeJS.ProcessEnv,
  use: (opa: Opa, folder: string) => T,
): T {
  const works = (command: string): boolean => spawnSync(command, ['version'], { env }).status === 0;
  const [command, ...prefix] = works('opa') ? ['opa'] : works('go') ? ['go', 'run', OPA_MODULE] : [];
  if (!command)
    throw new ServiceError(`this needs OPA; put "opa" on PATH, or install Go so that ${OPA_MODULE} can be built`);
  const cwd = mkdtempSync(join(tmpdir(), 'cadastre-policy-'));
  try {
    writeFiles(
      cwd,
      textFiles({
        'input.schema.json': inputJsonSchema(),
        ...Object.fromEntries([...sources].map(([path, text]) => [`policies/${path}`, text])),
      }),
    );
    return use((...args) => {
      const { status, stdout, stderr } = spawnSync(command, [...prefix, ...args], {
        cwd,
        env,
        encoding: 'utf8',
        maxBuffer: 2 ** 28,
      });
      return { ok: status === 0, output: status === 0 ? stdout : stdout + stderr };
    }, cwd);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

function must({ ok, output }: ReturnType<Opa>): string {
  if (!ok) throw new ServiceError(`OPA failed: ${output.trim()}`);
  return output;
}

function compileErrors(opa: Opa): Finding[] {
  const result = opa('check', '--strict', '--format', 'json', '--schema', 'input.schema.json', 'policies');
  const json = result.ok ? undefined : /^\{[\s\S]*^\}/m.exec(result.output)?.[0];
  if (!json) return (must(result), []);
  // A syntax error is reported again for each construct around it.
  const errors = groupBy(
    (JSON.parse(json) as { errors: OpaError[] }).errors,
    ({ location }) => `${location?.file}:${location?.row}`,
  );
  return [...errors.values()]
    .flatMap((onLine) => onLine.slice(0, 1))
    .map(({ message, location }) =>
      errorAt(
        'rego',
        wholeFile(location?.file ?? 'policies', { line: location?.row ?? 1, column: location?.col || 1 }),
        `${message}; correct the rule and build again`,
      ),
    );
}

function findIn(sources: ReadonlyMap<string, string>, needle: string): ReturnType<typeof wholeFile> {
  const [path = WASM_FILE, text = ''] = [...sources].find(([, source]) => source.includes(needle)) ?? [];
  return wholeFile(`policies/${path}`, {
    line: text.slice(0, Math.max(0, text.indexOf(needle))).split('\n').length,
    column: 1,
  });
}

function readRules(opa: Opa, sources: ReadonlyMap<string, string>, findings: Finding[]): Record<string, RuleInfo> {
  const { annotations = [] } = JSON.parse(must(opa('inspect', '--annotations', '--format', 'json', 'policies'))) as {
    annotations?: Annotation[];
  };
  const rules: Record<string, RuleInfo> = {};
  for (const [path, text] of sources) {
    const file = wholeFile(`policies/${path}`);
    const name = /^package rules\.(\w+)\s*(#.*)?$/m.exec(text)?.[1];
    const reports = /^findings contains\b/m.test(text);
    // Either slip would leave a rule that compiles and never runs.
    if (!name && path !== 'main/main.rego' && /^(findings|deny|violation|warn)\b/m.test(text)) {
      findings.push(errorAt('rego', file, 'only packages named rules.<name> are run; rename the package'));
    }
    if (!name) continue;
    if (!reports && !rules[name])
      findings.push(
        errorAt('rego', file, `rules.${name} defines no set of "findings"; add "findings contains ... if { ... }"`),
      );
    const metadata = annotations.find(
      (found) =>
        found.annotations.scope === 'package' &&
        found.path.map(({ value }) => value).join('.') === `data.rules.${name}`,
    )?.annotations;
    rules[name] = { description: metadata?.description?.trim() ?? '', settings: metadata?.custom?.settings ?? {} };
    for (const [setting, type] of Object.entries(rules[name].settings)) {
      if (!SETTING_TYPES.has(type))
        findings.push(
          errorAt(
            'rego',
            file,
            `setting ${setting} has the unknown type "${type}"; ${suggest(String(type), SETTING_TYPES.keys())}`,
          ),
        );
    }
  }
  return rules;
}

/** Compiles a policies folder. The files to write are relative to it. */
export function buildPolicy(
  folder: Files,
  env: NodeJS.ProcessEnv,
): { writes: Writes; findings: Finding[]; opa: string } {
  const sources = regoSources(folder);
  if (sources.size === 0)
    throw new Refusal([
      errorAt(
        'rego',
        wholeFile('policies'),
        'there is no Rego under policies/; "cadastre policy init" copies the built-in rules there',
      ),
    ]);
  return withOpa(sources, env, (opa, cwd) => {
    refuseOnErrors(compileErrors(opa));
    const findings: Finding[] = [];
    const rules = readRules(opa, sources, findings);
    const built = opa(
      'build',
      '--target',
      'wasm',
      '--entrypoint',
      ENTRY_POINT,
      '--output',
      'bundle.tar.gz',
      'policies',
    );
    if (!built.ok)
      throw new Refusal([
        errorAt(
          'rego',
          wholeFile('policies'),
          `${built.output.trim()}; the folder needs the main package that "cadastre policy init" writes`,
        ),
      ]);
    const wasm = parseTar(gunzipSync(readFileSync(join(cwd, 'bundle.tar.gz')))).find(({ name }) =>
      name.endsWith(WASM_FILE),
    )?.data;
    if (!wasm) throw new ServiceError(`OPA's bundle holds no ${WASM_FILE}`);

    for (const name of hostBuiltins(wasm)) {
      const at = findIn(sources, `${name}(`);
      if (!HOST_BUILTINS.includes(name))
        findings.push(
          errorAt('rego', at, `the WASM runtime lacks the built-in ${name}; do without it (the date is input.today)`),
        );
      else if (name === 'sprintf')
        findings.push(
          warningAt(
            'rego',
            at,
            'sprintf formats differently under WASM, and drops a finding on an undefined argument; use a $"..." template',
          ),
        );
    }
    refuseOnErrors(findings);
    const version = /Version: (\S+)/.exec(must(opa('version')))?.[1] ?? 'unknown';
    const lock: Lock = {
      opa: version,
      wasm: digest(wasm),
      sources: Object.fromEntries([...sources].map(([path, text]) => [path, digest(text)])),
      rules,
    };
    return {
      writes: new Map([
        [WASM_FILE, wasm],
        [LOCK_FILE, utf8(`${JSON.stringify(lock, null, 2)}\n`)],
      ]),
      findings,
      opa: version,
    };
  });
}

/** Runs the Rego tests of a policies folder, and returns OPA's report. */
export function testPolicy(folder: Files, env: NodeJS.ProcessEnv): { report: string; findings: Finding[] } {
  const sources = regoSources(folder, true);
  return withOpa(sources, env, (opa) => {
    const fail = (message: string): Finding[] => [errorAt('rego-test', wholeFile('policies'), message)];
    if (![...sources.keys()].some((path) => path.endsWith('_test.rego')))
      return { report: '', findings: fail('there is no _test.rego file under policies/; add one beside each rule') };
    refuseOnErrors(compileErrors(opa));
    const { ok, output } = opa('test', 'policies');
    return { report: output.trimEnd(), findings: ok ? [] : fail('a Rego test failed; see the report') };
  });
}
