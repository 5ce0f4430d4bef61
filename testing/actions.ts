// Runs generated workflows as GitHub's documentation says that Actions does, as far as they use it.
import { execFileSync } from 'node:child_process';
import { load as loadYaml } from 'js-yaml';
import { expect } from 'vitest';

function lookUp(context, path) {
  const step = (value, key) =>
    key === '*' ? Object.values(value) : Array.isArray(value) ? value.map((item) => item[key]) : value?.[key];
  return path.split('.').reduce(step, context) ?? '';
}

function evaluate(expression, context) {
  const functions = {
    cancelled: () => false,
    failure: () => context.hasFailure,
    contains: (list, item) => list.includes(item),
    endsWith: (text, end) => text.endsWith(end),
    fromJSON: JSON.parse,
    get: (path) => lookUp(context, path),
  };
  const code = expression.replace(/'[^']*'|[a-z]\w*(\.[\w*-]+)+/gi, (word) =>
    word.startsWith("'") ? word : `get('${word}')`,
  );
  return new Function(...Object.keys(functions), `return ${code}`)(...Object.values(functions));
}

function expand(value, context) {
  const [, whole] = /^\$\{\{([^}]*)\}\}$/.exec(value) ?? [];
  if (whole) return evaluate(whole, context);
  return typeof value === 'string' ? value.replace(/\$\{\{(.*?)\}\}/g, (_, inner) => evaluate(inner, context)) : value;
}

const expandAll = (values = {}, context) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expand(value, context)]));

/** Without a status function, a condition also needs all before it to have succeeded. */
function isDue(condition = "'always'", context, isUnbroken) {
  const expression = condition.replace(/^\$\{\{|\}\}$/g, '');
  return (isUnbroken || /(cancelled|failure)\(\)/.test(expression)) && evaluate(expression, context);
}

function appToken({ forge, app }, inputs) {
  const asked = Object.entries(inputs).flatMap(([name, level]) =>
    name.startsWith('permission-') ? [[name.slice(11), level]] : [],
  );
  if (asked.some(([name]) => !app[name])) return { outcome: 'failure' };
  return { outputs: { token: forge.newToken(asked.length > 0 ? Object.fromEntries(asked) : app) } };
}

async function runStep(run, machine, step, context) {
  if (step.uses?.includes('create-github-app-token')) return appToken(run, step.with);
  if (step.uses?.includes('configure-aws-credentials')) return { outcome: run.signIn ?? 'success' };
  const [, line] = /cadastre(?:\.cjs)? (.*)/.exec(step.run ?? '') ?? [];
  if (!line) return {};
  const before = machine.env;
  machine.env = { ...before, ...expandAll(step.env, context) };
  const words = execFileSync('bash', ['-c', `printf '%s\\n' ${line}`], {
    env: { ...process.env, ...machine.env },
    encoding: 'utf8',
  });
  const callsBefore = run.aws?.calls.length;
  const result = await machine.json(...words.trim().split('\n'));
  run.commands.push({ line: words.trim().replaceAll('\n', ' '), calls: run.aws?.calls.slice(callsBefore), ...result });
  machine.env = before;
  return { outcome: result.code === 0 ? 'success' : 'failure', outputs: machine.outputs() };
}

async function runSteps(run, job, outer) {
  const { forge, event, payload } = run;
  const environment = expand(job.environment, outer);
  if (environment && run.cancelled === environment) return { result: 'cancelled' };
  const machine = run.aws?.connect(forge.job(event, payload)) ?? forge.job(event, payload);
  const ref = `refs/heads/${outer.github.ref_name}`;
  const sub = `${forge.settings.subject.sub_claim_prefix}:${environment ? `environment:${environment}` : `ref:${ref}`}`;
  const claims = { iss: 'https://token.actions.githubusercontent.com', sub, ref, ...run.claims };
  if (job.permissions['id-token']) {
    machine.env.ACTIONS_ID_TOKEN_REQUEST_URL = `${forge.url}/oidc?api-version=2.0`;
    machine.env.ACTIONS_ID_TOKEN_REQUEST_TOKEN = Buffer.from(JSON.stringify(claims)).toString('base64url');
  }
  const context = {
    ...outer,
    github: { ...outer.github, token: forge.newToken(job.permissions) },
    vars: { ...outer.vars, ...forge.settings.environments[environment]?.variables },
    steps: {},
  };
  let result = 'success';
  for (const step of job.steps) {
    const done = isDue(step.if, context, result === 'success')
      ? await runStep(run, machine, step, context)
      : { outcome: 'skipped' };
    context.steps[step.id] = { outcome: 'success', ...done };
    if (done.outcome === 'failure' && !step['continue-on-error']) result = 'failure';
  }
  return { result, outputs: expandAll(job.outputs, context) };
}

const worstOf = (jobs) =>
  ['failure', 'cancelled', 'success', 'skipped'].find((result) => jobs.some((job) => job.result === result));

async function runJob(run, job, context, ceiling) {
  if (job.uses) {
    const jobs = await runJobs(run, job.uses.slice(2), { ...context, inputs: job.with }, ceiling);
    const declared = Object.entries(loadYaml(run.read(job.uses.slice(2))).on.workflow_call.outputs ?? {});
    const outputs = Object.fromEntries(declared.map(([name, { value }]) => [name, expand(value, { jobs })]));
    const hasSkipped = Object.values(jobs).some(({ result }) => result === 'skipped');
    return { result: worstOf(Object.values(jobs)), outputs, hasSkipped };
  }
  // A called job that asks for more than its caller has fails the run before it starts.
  if (context.inputs) expect(ceiling).toMatchObject(job.permissions);
  const [[key, values] = ['', [undefined]]] = Object.entries(expandAll(job.strategy?.matrix, context));
  const legs = await Promise.all(values.map((value) => runSteps(run, job, { ...context, matrix: { [key]: value } })));
  return { ...legs[0], result: job['continue-on-error'] ? 'success' : worstOf(legs) };
}

async function runJobs(run, file, outer, ceiling) {
  const { jobs, permissions } = loadYaml(run.read(file));
  const results = {};
  for (const [id, job] of Object.entries(jobs)) {
    const needs = Object.fromEntries([job.needs ?? []].flat().map((name) => [name, results[name]]));
    const hasFailure = Object.values(needs).some((need) => need.result === 'failure' || need.hasFailure);
    // Users report that a skipped job counts against all that come after it, across calls too, so the model takes the worst.
    const hasSkipped =
      outer.hasSkipped || Object.values(needs).some((need) => need.result === 'skipped' || need.hasSkipped);
    const context = { ...outer, needs, hasFailure, hasSkipped };
    const isUnbroken = !hasSkipped && Object.values(needs).every(({ result }) => result === 'success');
    const done = isDue(job.if, context, isUnbroken)
      ? await runJob(run, job, context, ceiling ?? permissions)
      : { result: 'skipped' };
    results[id] = { ...done, hasFailure, hasSkipped: hasSkipped || done.hasSkipped };
  }
  return results;
}

/**
 * Runs `cadastre-NAME.yml` of the default branch, and returns each job's result and each command's.
 * Options: `event`, `payload`, `aws`; `app`, the App's permissions; `cancelled`, an Environment whose job is cancelled;
 * `signIn`, the outcome of assuming a role; `claims` to override in the OIDC token; `branch`, if not the default one.
 */
export async function runWorkflow(forge, name, options = {}) {
  const { defaultBranch, variables } = forge.settings;
  const run = {
    event: 'push',
    payload: {},
    ...options,
    forge,
    commands: [],
    read: (file) => forge.origin.git('show', `HEAD:${file}`),
  };
  const file = `.github/workflows/cadastre-${name}.yml`;
  const branch = run.branch ?? defaultBranch;
  const trigger = loadYaml(run.read(file)).on;
  const isTriggered = run.event in trigger && (run.event !== 'push' || trigger.push.branches.includes(branch));
  const github = {
    ref_name: branch,
    api_url: `${forge.url}/api/v3`,
    event: { repository: { default_branch: defaultBranch } },
  };
  const vars = { ...variables, ...(run.app && { CADASTRE_APP_CLIENT_ID: 'app' }) };
  const jobs = isTriggered ? await runJobs(run, file, { github, vars }) : {};
  return {
    jobs: Object.fromEntries(Object.entries(jobs).map(([id, { result }]) => [id, result])),
    commands: run.commands,
  };
}
