// What may stand at the cursor, by the definitions of the commands.
import type { CommandUnknownOpts, Option } from '@commander-js/extra-typings';
import type { Spec } from '../spec';
import { flagIn, type Position } from './position';
import { valuesOf, type Completes, type Values } from './values';

export interface Candidate {
  word: string;
  description?: string;
}

export interface Expected extends Values {
  /** Commands or flags. */
  described?: Candidate[];
  /** What has been typed of it. */
  start: string;
}

function commandsOf(command: CommandUnknownOpts): Candidate[] {
  const visible = command.createHelp().visibleCommands(command);
  return visible.map((one) => ({ word: one.name(), description: one.description() }));
}

function flagsOf(command: CommandUnknownOpts): Candidate[] {
  const help = command.createHelp();
  const visible = [...help.visibleOptions(command), ...help.visibleGlobalOptions(command)];
  return visible.map(({ long, short, description }) => ({ word: long ?? short ?? '', description }));
}

function completesOf(specs: readonly Spec[], [command, ...below]: readonly CommandUnknownOpts[]): Completes {
  const spec = specs.find(({ name }) => name === command?.name());
  if (!spec) return {};
  return below.length > 0 ? completesOf(spec.subcommands, below) : spec.completes;
}

export function expectedAt(position: Position, specs: readonly Spec[], current: string): Expected {
  const { commands, operands, awaited, continued, literal } = position;
  const command = commands.at(-1);
  if (!command) return { start: current };
  const own = completesOf(specs, commands.slice(1));
  const valueOf = (option: Option, start: string): Expected => ({ ...valuesOf(option, own), start });

  if (awaited) return valueOf(awaited, current);
  if (current.startsWith('-') && !literal) {
    const { option, value } = flagIn(position, current);
    const hasValue = option?.required && value !== undefined && current.startsWith('--');
    return hasValue ? valueOf(option, value) : { described: flagsOf(command), start: current };
  }
  if (continued) return valueOf(continued, current);

  const isAtTop = commands.length === 1;
  const wantsCommand = operands.length === 0 || (isAtTop && operands.join(' ') === 'help');
  if (wantsCommand && command.commands.length > 0) return { described: commandsOf(command), start: current };
  const last = command.registeredArguments.at(-1);
  const argument = command.registeredArguments[operands.length] ?? (last?.variadic ? last : undefined);
  if (argument) return { ...valuesOf(argument, own), start: current };
  return { described: isAtTop || literal ? [] : flagsOf(command), start: current };
}
