// The answer to a press of Tab. It reads the working tree and git's local refs, and nothing else.
import { resolve } from 'node:path';
import { Repository } from '@cadastre/git';
import { openRegistry, type Host } from '@cadastre/workspace';
import { loadCommands } from '../commands/index';
import type { Context } from '../context';
import { emptyProgram } from '../run';
import { expectedAt, type Candidate } from './expected';
import { namesIn } from './names';
import { positionAfter } from './position';
import type { Values } from './values';
import { splitLine } from './words';

export interface Answer {
  kind: 'words' | NonNullable<Values['paths']>;
  candidates: Candidate[];
}

/** Bash puts a word on the line as it is, and a branch may be named `$(...)`. No shell gives these characters a meaning. */
const INERT = /^[\p{L}\p{N}_./+-]+$/u;
/** Bash asks about the file after `>` too. */
const REDIRECTION = /[<>]\s*\S*$/;

function refsAt({ root, env }: Host): string[] {
  const listing = ['for-each-ref', '--format=%(refname:lstrip=2)', 'refs/heads', 'refs/remotes', 'refs/tags'];
  return Repository.find(root, env)?.text(listing).split('\n') ?? [];
}

/** An error would land in the middle of the line that is being typed. The command says what is wrong once it is run. */
function lookUp(host: Host, { names, refs }: Values): string[] {
  try {
    const ofRegistry = names ? namesIn(openRegistry(host).registry, names) : [];
    return refs ? [...ofRegistry, ...refsAt(host)] : ofRegistry;
  } catch {
    return [];
  }
}

/** The shell has not yet expanded the tilde. */
function hostAt({ cwd, home, env, now }: Context, typedRoot = '.'): Host {
  const root = typedRoot.replace(/^~(?=\/|$)/, (tilde) => env.HOME ?? tilde);
  return { root: resolve(cwd, root), home, env, now };
}

export async function answerTo(context: Context, line: string): Promise<Answer> {
  if (REDIRECTION.test(line)) return { kind: 'files', candidates: [] };
  const { before, current } = splitLine(line);

  const program = emptyProgram(context);
  const [name] = positionAfter(program, before).operands;
  const specs = await loadCommands(name);
  for (const spec of specs) spec.addTo(program, () => Promise.resolve());

  const position = positionAfter(program, before);
  const expected = expectedAt(position, specs, current);
  const { described = [], words = [], paths, start } = expected;
  const values = new Set([...words, ...lookUp(hostAt(context, position.root), expected)]);
  const all = [...described, ...[...values].map((word) => ({ word }))];
  const candidates = all.filter(({ word }) => word.startsWith(start) && INERT.test(word));
  return { kind: paths ?? 'words', candidates };
}
