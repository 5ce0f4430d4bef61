// What Terraform does to callers that apply the old version of a module and then plan the new.
import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { blockText, callText } from './print';

export function writeFiles(dir, files) {
  for (const [path, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(dir, path)), { recursive: true });
    fs.writeFileSync(join(dir, path), text);
  }
}

function terraform(cwd, ...args) {
  // Terraform's runs are short, and gain nothing from more threads or from collecting garbage early.
  const env = {
    ...process.env,
    CHECKPOINT_DISABLE: '1',
    TF_CLI_CONFIG_FILE: '/dev/null',
    GOMAXPROCS: '1',
    GOGC: '800',
  };
  return new Promise((resolve, reject) =>
    execFile('terraform', args, { cwd, env, maxBuffer: 2 ** 28 }, (error, out, err) =>
      error && error.code !== 1 ? reject(error) : resolve({ failed: Boolean(error), out, err }),
    ),
  );
}

/** Each call has its own file and its own copy of the module, so the file of an error tells whose it is. */
function rootOf(pair, version, calls) {
  const own = Object.entries(pair.files).filter(([path]) => path.startsWith(`${version}/`));
  const filesOf = ({ name, inputs }) => {
    // A plan gives the type only of an output that is wholly known, so each is passed on by itself.
    const outputs = pair.outputs.map((key) => blockText(`output "${name}-${key}"`, { value: `module.${name}.${key}` }));
    const copy = own.map(([path, text]) => [path.replace(version, name), text]);
    return [[`${name}.tf`, callText(name, `./${name}`, inputs) + outputs.join('')], ...copy];
  };
  return Object.fromEntries(calls.flatMap(filesOf));
}

/** A default that fails a validation names no file, but the detail names the rule's file. */
function errorsIn({ out }) {
  const lines = out.split('\n').filter((line) => line.startsWith('{'));
  return lines
    .map((line) => JSON.parse(line).diagnostic)
    .filter((diagnostic) => diagnostic?.severity === 'error')
    .map(({ summary, detail, range }) => ({
      name: /\b(c\d+)[./]/.exec(range?.filename || detail)?.[1],
      text: `${summary}: ${detail}`,
    }));
}

/** Runs a command on all the calls, and again without those it fails for. Returns their errors by name. */
async function runOn(dir, pair, version, calls, command) {
  writeFiles(dir, rootOf(pair, version, calls));
  // With nothing but local modules and the built-in provider, `get` does all that `init` would.
  const got = await terraform(dir, 'get', '-no-color');
  if (got.failed) throw new Error(`Seed ${pair.seed}: the ${version} module does not load.\n${got.err}`);
  const failures = new Map();
  while (failures.size < calls.length) {
    const result = await terraform(dir, ...command, '-json', '-input=false', '-lock=false', '-refresh=false');
    if (!result.failed) break;
    const errors = errorsIn(result).filter(({ name }) => name && !failures.has(name));
    if (errors.length === 0) throw new Error(`Seed ${pair.seed}: an error is no caller's.\n${result.out}${result.err}`);
    for (const { name, text } of errors) {
      failures.set(name, text);
      fs.rmSync(join(dir, `${name}.tf`), { force: true });
    }
  }
  return failures;
}

/** A type in Terraform's JSON is "string", ["list", T], ["tuple", [T]], ["object", { key: T }] and so on. */
function memberType(type, key) {
  if (!Array.isArray(type)) return undefined;
  return ['tuple', 'object'].includes(type[0]) ? type[1][key] : type[1];
}

function shapeOf({ value, type }) {
  if (typeof value !== 'object') return 'primitive';
  if (!Array.isArray(value)) return 'object';
  return Array.isArray(type) ? (type[0] === 'set' ? 'set' : 'list') : 'list or set';
}

function changesOfShape(path, before, after) {
  if (before.value === null || after.value === null || after.unknown === true) return [];
  const [was, is] = [shapeOf(before), shapeOf(after)];
  if (!is.includes(was)) return [`${path} changes from ${was} to ${is}`];
  if (was === 'primitive') return [];
  const member = ({ value, type, unknown }, key) => ({
    value: value[key],
    type: memberType(type, key),
    unknown: unknown?.[key],
  });
  return Object.keys(before.value).flatMap((key) => {
    // A plan leaves the keys of unknown values out of the value.
    const remains = Object.hasOwn(after.value, key) || after.unknown?.[key] === true;
    if (remains) return changesOfShape(`${path}.${key}`, member(before, key), member(after, key));
    return was === 'object' ? [`${path} loses the key ${key}`] : [];
  });
}

function breaksIn(plan, state, { name }, outputs) {
  const lost = (plan.resource_changes ?? [])
    .filter(({ address, change }) => address.startsWith(`module.${name}.`) && change.actions.includes('delete'))
    .map(({ address, change }) => `${change.actions.join(' and ')} ${address.slice(`module.${name}.`.length)}`);
  const reshaped = outputs.flatMap((output) => {
    const key = `${name}-${output}`;
    // The state leaves out an output that is null.
    if (!(key in state.outputs)) return [];
    const { after: value, after_unknown: unknown } = plan.output_changes[key];
    const type = plan.planned_values.outputs?.[key]?.type;
    return changesOfShape(`output ${output}`, state.outputs[key], { value, unknown, type });
  });
  return [...lost, ...reshaped];
}

function createsFor(plan, { name }) {
  return (plan.resource_changes ?? []).some(
    ({ address, change }) => address.startsWith(`module.${name}.`) && change.actions.includes('create'),
  );
}

/**
 * For each caller, { inputs, refused } if the old version fails it, or else { inputs, breaks, creates }. The callers
 * of a pair share one root module. More pairs in it would be slower: an apply's time grows faster than its state.
 */
export async function upgrade(pair, callers = pair.callers) {
  const dir = fs.mkdtempSync(join(tmpdir(), 'cadastre-test-'));
  try {
    const calls = callers.map((inputs, index) => ({ name: `c${index}`, inputs }));
    const refused = await runOn(join(dir, 'old'), pair, 'old', calls, ['apply', '-auto-approve', '-backup=-']);
    const accepted = calls.filter(({ name }) => !refused.has(name));
    if (accepted.length === 0) return calls.map(({ name, inputs }) => ({ inputs, refused: refused.get(name) }));

    const state = fs.readFileSync(join(dir, 'old/terraform.tfstate'), 'utf8');
    writeFiles(dir, { 'new/terraform.tfstate': state });
    const failed = await runOn(join(dir, 'new'), pair, 'new', accepted, ['plan', '-out=plan']);
    const shown = failed.size < accepted.length && (await terraform(join(dir, 'new'), 'show', '-json', 'plan'));
    const [plan, applied] = [shown && JSON.parse(shown.out), JSON.parse(state)];

    return calls.map((call) => {
      const { name, inputs } = call;
      if (refused.has(name)) return { inputs, refused: refused.get(name) };
      if (failed.has(name)) return { inputs, breaks: [`the plan fails: ${failed.get(name)}`] };
      return { inputs, breaks: breaksIn(plan, applied, call, pair.outputs), creates: createsFor(plan, call) };
    });
  } finally {
    fs.rmSync(dir, { recursive: true, force: true });
  }
}
