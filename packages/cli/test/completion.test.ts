import { example, NETWORK, onBranch, plain, Scratch } from '@testing';
import { describe, expect, it } from 'vitest';
import { loadCommands } from '../src/commands';
import { valuesOf } from '../src/completion/values';
import { emptyProgram } from '../src/run';

/** The words that are offered at the end of a line, or the kind of path that is left to the shell. */
async function offered(scratch, line) {
  const { kind, candidates } = await scratch.ok('completion', 'bash', `--line=cadastre ${line}`);
  return kind === 'words' ? candidates.map(({ word }) => word) : kind;
}

describe('from the definitions', () => {
  it.each([
    ['re', ['request', 'retire', 'review', 'reach', 'rename', 'release']],
    ['--json -C check he', ['help']],
    ['help who', ['whois']],
    ['nonsense ', []],
    ['policy ', ['build', 'test', 'input', 'init']],
    ['status ', ['--sandbox', '--help', '--version', '-C', '--json']],
    ['policy build --c', ['--check']],
    ['init account shop --ow', ['--owner']],
    ['completion ', ['bash', 'zsh', 'fish']],
    ['completion bash --l', []],
    ['check --json --format ', ['text', 'sarif', 'github']],
    ['check \\\n --format="s', ['sarif']],
    ['doctor --only files g', ['github']],
    ['doctor --only files --sandbox g', []],
    ['export t', ['tfvars', 'tree']],
    ['request --size ', []],
    ['-C ', 'folders'],
    ['bump old ', 'folders'],
    ['import a.csv b.csv ', 'files'],
    ['import -- --', 'files'],
    ['apply --approved=', 'files'],
    ['export csv > ', 'files'],
  ])('completes %j', async (line, expected) => expect(await offered(new Scratch(), line)).toEqual(expected));

  it('offers every command', async () => {
    const names = (await loadCommands()).map(({ name }) => name);
    expect(await offered(new Scratch(), '')).toEqual([...names, 'help']);
  });

  // A new flag or argument that fails here belongs in values.ts, in its command's `completes`, or in this list.
  it('leaves only free text without values', async () => {
    const [program, specs] = [emptyProgram({}), await loadCommands()];
    for (const spec of specs) spec.addTo(program, () => undefined);
    const freeText = (parent, spec) => {
      const command = parent.commands.find((one) => one.name() === spec.name);
      const takers = [...command.options.filter(({ required }) => required), ...command.registeredArguments];
      const own = takers.filter((taker) => !valuesOf(taker, spec.completes));
      const below = spec.subcommands.flatMap((subcommand) => freeText(command, subcommand));
      return [...own.map((taker) => taker.flags ?? `${spec.name} <${taker.name()}>`), ...below];
    };
    const isNumberOrPair = (usage) => /<(n|ms|seconds|percent|cidr|list|i\/n|\w+=\w+)>/.test(usage);
    const rest = specs.flatMap((spec) => freeText(program, spec)).filter((usage) => !isNumberOrPair(usage));
    expect([...new Set(rest)].sort()).toEqual([
      ...['--email <address>', '--hold <name>', '--host <name>', '--id <id>', '--id <vpc-id>', '--ipam-account <id>'],
      ...['--line <text>', '--name <name>', '--owner <team>', '--profile <name>', '--reason <text>'],
      ...['--release <name>', '--repository <org/repo>', '--runner-account <id>', '--withdraw <version>'],
      ...['account <name>', 'rename <name>', 'request <name>', 'whois <address>'],
    ]);
  });
});

describe('from the registry', () => {
  it.each([
    ['apply --env ', ['network', 'dev', 'staging', 'prod']],
    ['bot plan --env=s', ['staging']],
    ['request se', ['search-dev', 'search-prod']],
    ['request --size 22 search-dev us', ['us-east-1', 'us-west-2']],
    ['request search-dev us-east-1 ', []],
    ['request --pool pods/', ['pods/dev', 'pods/prod']],
    ['request --layout ', ['eks', 'three-tier']],
    ['init account a --unit workloads-d', ['workloads-dev']],
    ['promote thr', ['three-tier']],
    ['adopt payments-prod/', ['payments-prod/us-east-1/legacy']],
    ['hand-back payments-dev/us-east-1/c', ['payments-dev/us-east-1/checkout']],
    ['rename payments-dev/us-east-1/cl', ['payments-dev/us-east-1/client-vpn']],
    ['retire payments-prod/us-east-1/l', []],
    ['retire tr', ['transit', 'transit/eu-west-1', 'transit/us-east-1']],
    ['retire network/us-east-1/d', ['network/us-east-1/dev']],
    ['free payments-dev/us-east-1/checkout/', ['payments-dev/us-east-1/checkout/v6']],
    ['reach data-c', ['data-centre']],
    ['reach payments-dev/us-east-1/batch/workers-a', ['payments-dev/us-east-1/batch/workers-a']],
    ['reach internet payments-dev/us-east-1/o', ['payments-dev/us-east-1/orders']],
  ])('completes %j', async (line, expected) => expect(await offered(example(), line)).toEqual(expected));

  it.each(['-C DIR apply', 'apply -CDIR', "apply -C 'DIR'", '-C ~ apply'])('reads the one of %s', async (line) => {
    const [registry, elsewhere] = [new Scratch(plain()), new Scratch()];
    elsewhere.env.HOME = registry.dir;
    expect(await offered(elsewhere, `${line.replace('DIR', registry.dir)} --env p`)).toEqual(['prod']);
  });

  it.each([
    ['outside a registry', {}, 'apply --env '],
    ['in a broken one', { ...plain(), [NETWORK]: 'pools: [' }, 'request '],
    ['in a folder that is not there', plain(), '-C nowhere request '],
    ['outside a repository', plain(), 'check --base '],
    ['in a broken repository', { '.git': 'nonsense' }, 'check --base '],
  ])('offers no name and reports no error %s', async (_, files, line) => {
    const result = await new Scratch(files).run('completion', 'bash', `--line=cadastre ${line}`);
    expect(result).toEqual({ code: 0, out: 'words\n', err: '' });
  });

  it('offers the refs that a shell takes as text, and no others', async () => {
    const repo = onBranch(plain());
    for (const name of ['a$(b)', 'a`b`', 'a;b', "a'b", 'a{b,c}', 'a!b', 'größe']) repo.git('branch', name);
    repo.git('tag', 'v1.0');
    repo.git('update-ref', 'refs/remotes/origin/main', 'HEAD');
    expect(await offered(repo, 'review --base ')).toEqual(['größe', 'main', 'work', 'origin/main', 'v1.0']);
  });
});

describe('the command', () => {
  it('gives the same script as JSON', async () => {
    const { out } = await new Scratch().run('completion', 'zsh');
    expect(out).toContain('compdef _cadastre cadastre');
    expect(await new Scratch().json('completion', 'zsh')).toEqual({ code: 0, shell: 'zsh', script: out, findings: [] });
  });

  it('names the shells that it knows', async () => {
    const result = await new Scratch().run('completion', 'tcsh');
    expect(result).toMatchObject({ code: 2, out: '', err: expect.stringContaining('bash, zsh, fish') });
  });
});
