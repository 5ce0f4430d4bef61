// Why a break that evaluation shows may be one that no real caller meets. Such a break is marked, and not called major.
import { attempt, isMapping, membersOf, type Failure, type Value } from '../hcl/value';
import { INSTANCES } from '../terraform/parts';
import type { Callers } from './callers';
import type { Clues } from './edits';
import { callsIn } from './failures';
import type { Graph } from './graph';
import type { Trial } from './trial';

/** Real callers give real names and addresses, which the new version may well be able to read. */
export function restsOnMadeUpText({ kind, message, text }: Failure, callers: Callers, clues: Clues): boolean {
  const isCutShort = clues.edited.has('split()') && /no element|outside a list/.test(message);
  return kind !== 'condition' && (isCutShort || callers.sampler.isMadeUp(text ?? ''));
}

function hasKey(of: Value, key: string): boolean {
  return (isMapping(of) && of.at(key) !== undefined) || membersOf(of).some((member) => hasKey(member, key));
}

/** No type says whether a key may be left out. If the examples give it, and none of them fails, it may not. */
export function omitsWhatExamplesGive({ text }: Failure, callers: Callers, variables: readonly string[]): boolean {
  const isGiven = (name: string): boolean =>
    callers.examples.some((inputs) => hasKey(inputs.get(name) ?? null, text ?? ''));
  return text !== undefined && variables.some(isGiven);
}

/**
 * The old version hands a provider `""` for the id of a resource that it has not made, which plans but cannot be
 * applied.
 */
export function couldNotBeApplied({ old }: Trial, graph: Graph): boolean {
  return [...graph.old].some(([id, { prefix, owner, aspect, module }]) => {
    if (!/_(id|arn)$/.test(aspect) || !module.named.has(`resource.${owner}`)) return false;
    const ofInstances = graph.closureOf(`${prefix}${owner}/${INSTANCES}`);
    if (![...graph.closureOf(id)].some((part) => part.endsWith(`/${INSTANCES}`) && !ofInstances.has(part)))
      return false;
    const values = attempt(() =>
      old.runsAt(callsIn(prefix)).flatMap((run) => {
        const block = run.program.blocks.get(owner);
        return block ? run.instances(block).map((instance) => run.argument(instance, aspect)) : [];
      }),
    );
    return Array.isArray(values) && values.includes('');
  });
}
