import { treeOf, type Terraform } from './module';
import type { Mode } from './program';

export type Key = string | number;

/**
 * One module call or resource of an address. Where the keys cannot be told, one step stands for all, with the term
 * that they come from.
 */
export interface Step {
  name: string;
  key?: Key | { any: Mode; term: string };
}

export interface Move {
  /** The module that declares it, as step names. */
  within: string[];
  from: Step[];
  to: Step[];
}

export function readAddress(json: unknown): Step[] {
  const steps = [...String(json).matchAll(/([\w-]+\.[\w-]+)(?:\[\s*("(?:[^"\\]|\\.)*"|\d+)\s*\])?/g)];
  if (steps.length === 0) throw new SyntaxError(`${String(json)} is not an address`);
  return steps.map(([, name = '', key]) => ({ name, key: key === undefined ? undefined : (JSON.parse(key) as Key) }));
}

export function formatAddress(steps: readonly Step[]): string {
  return steps
    .map(({ name, key }) => (key === undefined || typeof key === 'object' ? name : `${name}[${JSON.stringify(key)}]`))
    .join('.');
}

export const namesOf = (steps: readonly Step[]): string => steps.map(({ name }) => name).join('.');

export function describeMove({ within, from, to }: Move): string {
  return `${[...within, formatAddress(from)].join('.')} -> ${[...within, formatAddress(to)].join('.')}`;
}

export function movesOf(root: Terraform): Move[] {
  return [...treeOf(root)].flatMap(([prefix, module]) =>
    (module.repeated.get('moved') ?? []).map(({ from, to }) => ({
      within: prefix.match(/module\.[^.]+/g) ?? [],
      from: readAddress(from),
      to: readAddress(to),
    })),
  );
}

function applyMove(address: readonly Step[], { within, from, to }: Move): Step[] | undefined {
  const inner = address.slice(within.length);
  const [source, target] = [from.at(-1), to.at(-1)];
  if (!source || !target || !within.every((name, i) => address[i]?.name === name)) return undefined;
  // Without a key on either side, all instances move and keep theirs.
  const whole = source.key === undefined && target.key === undefined;
  if (
    !from.every((step, i) => inner[i]?.name === step.name && (inner[i]?.key === step.key || (whole && step === source)))
  )
    return undefined;
  const moved = whole ? [...to.slice(0, -1), { name: target.name, key: inner[from.length - 1]?.key }] : to;
  return [...address.slice(0, within.length), ...moved, ...inner.slice(from.length)];
}

/** Where an object ends up, along a chain of moves of any length. */
export function followMoves(start: readonly Step[], moves: readonly Move[]): readonly Step[] {
  let address = start;
  const left = new Set(moves);
  for (let moved = true; moved;) {
    moved = false;
    for (const move of left) {
      const next = applyMove(address, move);
      if (!next) continue;
      [address, moved] = [next, true];
      left.delete(move);
    }
  }
  return address;
}
