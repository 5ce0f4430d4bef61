import type { Command, CommandUnknownOpts, OptionValues } from '@commander-js/extra-typings';
import type { Completes } from './completion/values';
import type { Context, Report } from './context';

type Parsed<Args extends unknown[], Options extends OptionValues> = ReturnType<
  Command<Args, Options>['optsWithGlobals']
>;

/** A command as its file writes it. The types of `options` and `args` follow from the text of its flags. */
interface Definition<Args extends unknown[], Options extends OptionValues> {
  name: string;
  summary: string;
  flags: (command: Command) => Command<Args, Options>;
  examples: readonly string[];
  /** The lists that its JSON always has, also on failure. */
  keys?: readonly string[];
  /** What Tab offers for a flag or an argument that is the command's own. */
  completes?: Completes;
  subcommands?: readonly Spec[];
  run(context: Context, options: Parsed<Args, Options>, ...args: Args): Report | Promise<Report>;
}

/** The options of a function that adds flags, for the helpers beside it. */
export type OptionsOf<Flags extends (command: Command) => CommandUnknownOpts> = ReturnType<ReturnType<Flags>['opts']>;

/** Gives a command its context, and prints its report. */
export type Perform = (spec: Spec, run: (context: Context) => Report | Promise<Report>) => Promise<void>;

/** A command as the program sees it, whatever its flags. */
export interface Spec {
  name: string;
  keys: readonly string[];
  completes: Completes;
  subcommands: readonly Spec[];
  addTo(parent: CommandUnknownOpts, perform: Perform): void;
}

export function examplesHelp(examples: readonly string[]): string {
  return `\nExamples:\n${examples.map((example) => `  cadastre ${example}`).join('\n')}`;
}

export function defineCommand<Args extends unknown[], Options extends OptionValues>(
  definition: Definition<Args, Options>,
): Spec {
  const { name, summary, flags, examples, keys = [], completes = {}, subcommands = [], run } = definition;
  const spec: Spec = {
    name,
    keys,
    completes,
    subcommands,
    addTo(parent, perform) {
      const command = flags(parent.command(name).description(summary));
      command.addHelpText('after', examplesHelp(examples));
      command.action(() =>
        perform(spec, (context) => run(context, command.optsWithGlobals(), ...command.processedArgs)),
      );
      for (const subcommand of subcommands) subcommand.addTo(command, perform);
    },
  };
  return spec;
}
