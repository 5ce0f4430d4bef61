import { attempt, Failure, type Unknown } from '../hcl/value';
import { CONDITIONS } from '../terraform/parts';
import type { Run } from '../terraform/run';
import type { Graph, Node } from './graph';
import { breaks, doubtful, type Probe, type Sighting } from './sighting';
import { exercise } from './trial';

export const callsIn = (prefix: string): string[] => prefix.match(/module\.[^.]+/g) ?? [];

function sightingOf(failure: Failure): Sighting {
  const topic = failure.subject ?? '';
  const [subject = '', aspect = ''] = topic.split('/');
  const check = /(^|\.)var\./.test(subject) ? 'validation' : 'condition';
  const why = failure.message && `: ${failure.message}`;
  const text = {
    condition: `now fails its ${check}${why}`,
    type: `now refuses its value${why}`,
    expression: `now fails${/^\w/.test(aspect) ? ` in ${aspect}` : ''}${why}`,
  }[failure.kind];
  return { ...breaks, topic, kind: 'fails', subject, text, failure };
}

/**
 * Compares two results, unless either version fails: the old one's failure is no break, and the new one's is all there
 * is to say.
 */
export function unlessFailing<T>(old: () => T, next: () => T, compare: (was: T, is: T) => Sighting[]): Sighting[] {
  const was = attempt(old);
  if (was instanceof Failure) return [];
  const is = attempt(next);
  return is instanceof Failure ? [sightingOf(is)] : compare(was, is);
}

/** For a part that matters only by failing. Terraform evaluates them all, whether they are used or not. */
export function failureProbe(graph: Graph, id: string, node: Node): Probe {
  const doubtsOf = (root: Run, part: Node | undefined) => (): Unknown[] =>
    part ? root.runsAt(callsIn(part.prefix)).flatMap((run) => exercise(run, part)) : [];
  const compare = (was: Unknown[], is: Unknown[]): Sighting[] => {
    const doubt = is.find(({ term }) => !was.some((old) => old.term === term));
    // Edited conditions are judged by their text, except those of a child's variables and outputs.
    const isOfChild = node.prefix !== '' && /^(var|output)\./.test(node.owner);
    const isJudged = node.aspect === CONDITIONS && graph.edited.has(id) && graph.old.has(id) && !isOfChild;
    if (!doubt || isJudged) return [];
    const text = `has a condition that cannot be evaluated, since it depends on ${doubt.origin}`;
    return [{ ...doubtful, topic: id, kind: 'doubt', subject: node.prefix + node.owner, text }];
  };
  return {
    parts: [id],
    look: ({ old, next }) => unlessFailing(doubtsOf(old, graph.old.get(id)), doubtsOf(next, node), compare),
  };
}
