import { resolve } from 'node:path';
import { messageOf, Refusal, ServiceError, UsageError } from '@cadastre/ground';
import { Command, CommanderError } from '@commander-js/extra-typings';
import { keysMentionedIn, loadCommands } from './commands/index';
import { EXIT, type Report, type Terminal } from './context';
import { asText, findingLine, print } from './print';
import { examplesHelp, type Perform, type Spec } from './spec';

const VERSION = '0.1.0';

function failure(error: unknown): Required<Pick<Report, 'findings' | 'exit'>> {
  const report = (rule: string, message: string, exit: number): ReturnType<typeof failure> => ({
    findings: [{ rule, severity: 'error', message, subject: '', file: '', line: 0, column: 0 }],
    exit,
  });
  if (error instanceof Refusal) return { findings: error.findings, exit: EXIT.refused };
  if (error instanceof CommanderError && error.code === 'commander.help')
    return report('usage', 'name a command', EXIT.usage);
  const oneLine = messageOf(error)
    .replace(/^error: /, '')
    .replaceAll('\n', ' ');
  if (error instanceof UsageError || error instanceof CommanderError) return report('usage', oneLine, EXIT.usage);
  const isOutside = error instanceof ServiceError || (error instanceof Error && 'syscall' in error);
  if (isOutside) return report('failure', oneLine, EXIT.failed);
  return report(
    'internal',
    `${messageOf(error)} (this is a fault in Cadastre; CADASTRE_DEBUG=1 shows where)`,
    EXIT.failed,
  );
}

const EXAMPLES = ['request payments-dev us-east-1 ledger --size 22', 'review --base main', 'apply --all --sandbox'];

export function emptyProgram(terminal: Terminal): Command<[], { C?: string }> {
  return new Command('cadastre')
    .description('A GitOps registry for AWS address space.')
    .version(VERSION)
    .option('-C <dir>', "the registry's root (default: the current folder)")
    .option('--json', 'print one JSON document')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ writeOut: terminal.out, writeErr: terminal.err, outputError: () => undefined })
    .exitOverride()
    .addHelpText('after', examplesHelp(EXAMPLES));
}

/** Prints why a command has failed, and returns the exit code. */
function printFailure(terminal: Terminal, json: boolean, error: unknown, keys: readonly string[]): number {
  if (terminal.env.CADASTRE_DEBUG) terminal.err(`${(error as Error).stack}\n`);
  const report = failure(error);
  const emptyLists = Object.fromEntries(keys.map((key) => [key, []]));
  if (json || report.exit === EXIT.refused) return print(terminal, json, { json: emptyLists, ...report });
  const hint = report.exit === EXIT.usage ? ['Add --help to see how the command is used.'] : [];
  terminal.err(asText([...report.findings.map(findingLine), ...hint]));
  return report.exit;
}

/** Runs one command line and returns its exit code. */
export async function run(argv: readonly string[], terminal: Terminal): Promise<number> {
  const json = argv.includes('--json');
  const program = emptyProgram(terminal);
  let started: Spec | undefined;
  let exit = EXIT.done;
  const perform: Perform = async (spec, handler) => {
    started = spec;
    const root = resolve(terminal.cwd, program.opts().C ?? '.');
    // Inherited rather than copied, so that `interactive` touches standard input only when it is asked for.
    const context = Object.assign(Object.create(terminal) as Terminal, { root, json });
    exit = print(terminal, json, await handler(context));
  };
  try {
    const [name] = program.parseOptions([...argv]).operands;
    for (const spec of await loadCommands(name)) spec.addTo(program, perform);
    await program.parseAsync(argv, { from: 'user' });
    return exit;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return EXIT.done;
    return printFailure(terminal, json, error, started?.keys ?? (await keysMentionedIn(argv)));
  }
}
