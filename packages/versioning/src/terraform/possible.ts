import { allowance } from '../hcl/scope';
import { attempt, Exhausted, Failure, named, type Unknown } from '../hcl/value';
import { formatAddress, type Step } from './addresses';
import type { Terraform } from './module';
import { programOf, type Block } from './program';
import { plainRun, type Instance, type Run, type World } from './run';

/** A block within the calls that lead to it. */
export interface Site {
  /** Its address without keys. */
  name: string;
  calls: Block[];
  block: Block;
  module: Terraform;
}

export function instancesAt(root: Run, { calls, block }: Site): Instance[] {
  return root.runsAt(calls.map(({ name }) => name)).flatMap((run) => run.instances(block));
}

const MOST_STEPS = 50_000;

/**
 * The addresses where every unknown condition goes as `decided` says. Those that it lacks hold, and are added to it.
 */
function addressesIf(
  root: Terraform,
  site: Site,
  decided: Map<string, boolean>,
  spend: World['spend'],
): (readonly Step[])[] {
  const guess = ({ term }: Unknown): boolean => decided.get(term) ?? decided.set(term, true).has(term);
  const inputs = new Map([...programOf(root).variables.keys()].map((name) => [name, named(`var.${name}`)]));
  const instances = attempt(() => instancesAt(plainRun(root, inputs, { guess, spend }), site));
  return instances instanceof Failure ? [] : instances.map(({ address }) => address);
}

/** Every address that an instance can have, whatever the caller gives, found by letting each condition go both ways. */
export function possibleAddresses(root: Terraform, site: Site): (readonly Step[])[] {
  const spend = allowance(MOST_STEPS);
  const found = new Map<string, readonly Step[]>();
  try {
    for (const waiting = [new Map<string, boolean>()]; waiting.length > 0;) {
      const start = waiting.pop() ?? new Map<string, boolean>();
      const decided = new Map(start);
      for (const address of addressesIf(root, site, decided, spend)) found.set(formatAddress(address), address);
      const entries = [...decided];
      for (const [i, [term]] of entries.entries())
        if (i >= start.size) waiting.push(new Map(entries.slice(0, i)).set(term, false));
    }
    return [...found.values()];
  } catch (error) {
    if (!(error instanceof Exhausted)) throw error;
    const anyOf = ({ name, mode }: Block): Step => ({
      name,
      key: mode === 'single' ? undefined : { any: mode, term: '' },
    });
    return [[...site.calls, site.block].map(anyOf)];
  }
}
