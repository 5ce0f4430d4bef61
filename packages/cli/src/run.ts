import { resolve } from 'node:path';
import { messageOf, Refusal, ServiceError, UsageError, type Finding } from '@cadastre/ground';
import { Command, CommanderError } from 'commander';
import { EXIT, type Report, type Terminal } from './context';
import { asText, findingLine, print } from './print';
import type { Spec } from './spec';
import { SPECS } from './specs/index';

const VERSION = '0.1.0';

function failure(error: unknown): Required<Pick<Report, 'findings' | 'exit'>> {
  if (error instanceof Refusal) return { findings: error.findings, exit: EXIT.refused };
  const usage = error instanceof UsageError || error instanceof CommanderError;
  const outside = error instanceof ServiceError || (error instanceof Error && 'syscall' in error);
  const message =
    usage || outside
      ? messageOf(error)
          .replace(/^error: /, '')
          .replaceAll('\n', ' ')
      : `${messageOf(error)} (this is a fault in Cadastre; CADASTRE_DEBUG=1 shows where)`;
  const finding: Finding = {
    rule: usage ? 'usage' : outside ? 'failure' : 'internal',
    severity: 'error',
    message,
    subject: '',
    file: '',
    line: 0,
    column: 0,
  };
  return { findings: [finding], exit: usage ? EXIT.usage : EXIT.failed };
}

function buildProgram(terminal: Terminal, act: (spec: Spec, command: Command) => Promise<void>): Command {
  const program = new Command('cadastre')
    .description('A GitOps registry for AWS address space.')
    .version(VERSION)
    .option('-C <dir>', "the registry's root (default: the current folder)")
    .option('--json', 'print one JSON document')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ writeOut: terminal.out, writeErr: terminal.err, outputError: () => undefined })
    .exitOverride()
    .addHelpText(
      'after',
      '\nExamples:\n  cadastre request payments-dev us-east-1 ledger --size 22\n  cadastre review --base main\n  cadastre apply --all --sandbox',
    );
  for (const spec of SPECS) {
    const [, group, own = ''] = /^(?:([a-z]+) (?=[a-z]))?(.*)$/.exec(spec.usage) ?? [];
    const command = (program.commands.find((known) => known.name() === group) ?? program)
      .command(own)
      .description(spec.summary);
    for (const option of spec.options ?? []) command.addOption(option);
    command
      .addHelpText('after', `\nExamples:\n${spec.examples.map((example) => `  cadastre ${example}`).join('\n')}`)
      .action(() => act(spec, command));
  }
  return program;
}

/** Runs one command line and returns its exit code. */
export async function run(argv: readonly string[], terminal: Terminal): Promise<number> {
  const json = argv.includes('--json');
  let keys = SPECS.find(({ usage }) => argv.includes(usage.split(' ')[0] ?? ''))?.keys ?? [];
  let exit = EXIT.done;
  const program = buildProgram(terminal, async (spec, command) => {
    keys = spec.keys ?? [];
    const root = resolve(terminal.cwd, program.opts<{ C?: string }>().C ?? '.');
    // Inherited rather than copied, so that `interactive` touches standard input only when it is asked for.
    const context = Object.assign(Object.create(terminal) as Terminal, { root, json });
    const handler = await spec.load();
    exit = print(
      terminal,
      json,
      await handler(context, command.optsWithGlobals() as never, ...(command.processedArgs as never[])),
    );
  });
  try {
    await program.parseAsync(argv, { from: 'user' });
    return exit;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return EXIT.done;
    if (terminal.env.CADASTRE_DEBUG) terminal.err(`${(error as Error).stack}\n`);
    const report = failure(
      error instanceof CommanderError && error.code === 'commander.help' ? new UsageError('name a command') : error,
    );
    if (json || report.exit === EXIT.refused)
      return print(terminal, json, { json: Object.fromEntries(keys.map((key) => [key, []])), ...report });
    terminal.err(
      asText([
        ...report.findings.map(findingLine),
        ...(report.exit === EXIT.usage ? ['Add --help to see how the command is used.'] : []),
      ]),
    );
    return report.exit;
  }
}
