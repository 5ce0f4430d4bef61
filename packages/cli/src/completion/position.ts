// Follows the words that have been typed through commander's definitions. Its own parser would refuse half a line.
import type { CommandUnknownOpts, Option } from '@commander-js/extra-typings';

export interface Position {
  /** The program, then each command that has been named. */
  commands: CommandUnknownOpts[];
  /** The arguments that the last of them has been given. */
  operands: string[];
  /** The flag whose value has to come next. */
  awaited?: Option;
  /** The flag that may take one more value. */
  continued?: Option;
  /** After `--`, no word is a flag. */
  literal: boolean;
  /** The value of `-C`. */
  root?: string;
}

/** A flag, with the value that is in the same word, as in `--env=dev` and `-Cnet`. */
export function flagIn({ commands }: Position, word: string): { option?: Option; value?: string } {
  const [, flag = word, value] = /^(--[^=]+)=([^]*)$/.exec(word) ?? /^(-[^-])([^]+)$/.exec(word) ?? [];
  const options = commands.flatMap((command) => command.options);
  return { option: options.find(({ long, short }) => flag === long || flag === short), value };
}

function afterValue(position: Position, option: Option, value: string): Position {
  const root = option.short === '-C' ? value : position.root;
  return { ...position, root, awaited: undefined, continued: option.variadic ? option : undefined };
}

function afterFlag(position: Position, word: string): Position {
  const { option, value } = flagIn(position, word);
  const next = { ...position, continued: undefined, literal: word === '--' };
  if (!option?.required) return next;
  return value === undefined ? { ...next, awaited: option } : afterValue(next, option, value);
}

function afterOperand(position: Position, word: string): Position {
  const { commands, operands } = position;
  const named = commands.at(-1)?.commands.find((command) => command.name() === word);
  if (named && operands.length === 0) return { ...position, commands: [...commands, named] };
  return { ...position, operands: [...operands, word] };
}

function afterWord(position: Position, word: string): Position {
  if (position.awaited) return afterValue(position, position.awaited, word);
  if (word.startsWith('-') && !position.literal) return afterFlag(position, word);
  return position.continued ? position : afterOperand(position, word);
}

export function positionAfter(program: CommandUnknownOpts, words: readonly string[]): Position {
  return words.reduce(afterWord, { commands: [program], operands: [], literal: false });
}
