import { listSome } from '@cadastre/ground';
import { brief, toData } from '../hcl/display';
import { firstUnknown, mapping } from '../hcl/value';
import { withoutCalls, type Observation } from '../terraform/observation';
import type { Graph } from './graph';
import type { Sighting } from './sighting';
import type { Trial } from './trial';

const LONGEST_CALLER = 240;

/** Sightings are one change if the same edits lead to them. A lost instance or a failure is always told by itself. */
export function changeOf(graph: Graph, { topic, kind, change, bump }: Sighting): string {
  if (change) return change;
  if (bump === 'major' || kind === 'added') return `${kind} ${withoutCalls(topic)}`;
  const causes = graph.causesOf(topic).filter((cause) => cause !== topic && graph.old.has(cause));
  const isOwn = graph.edited.has(topic) || causes.length === 0;
  return isOwn ? `${kind} ${topic.split('/')[1] ?? ''}` : `${kind.split(' ')[0]} ${causes.map(withoutCalls).join()}`;
}

function callerIn(trial: Trial): string {
  const { inputs } = trial;
  const who =
    inputs.size > 0
      ? `a caller with ${brief(mapping('object', inputs), LONGEST_CALLER)}`
      : 'a caller that gives no input';
  const switches = trial.supposed === undefined ? [] : trial.switches();
  const supposition =
    switches.length > 0 ? `, if ${listSome(switches, 3)} ${switches.length > 1 ? 'are' : 'is'} ${trial.supposed}` : '';
  return who + supposition;
}

/** `trial` is of a caller that it happens to. What is neither a break nor marked needs none. */
export function observationOf(graph: Graph, sighting: Sighting, trial?: Trial): Observation {
  const { bump, review, subject, text, topic } = sighting;
  const plain = { bump, subject, message: `${subject} ${text}`, review, topic };
  if (!review && bump !== 'major') return plain;
  const change = changeOf(graph, sighting);
  if (!trial) return { ...plain, change };
  const [who, inputs] = [callerIn(trial), mapping('object', trial.inputs)];
  const caller = firstUnknown(inputs) ? undefined : (toData(inputs) as Record<string, unknown>);
  return {
    ...plain,
    message: `${plain.message}, for ${who}${sighting.isUnlikely ? '; major if real callers are like that' : ''}`,
    change,
    who,
    caller,
  };
}
