import { INSTANCES } from '../terraform/parts';
import { programOf } from '../terraform/program';
import type { Run } from '../terraform/run';
import { callsIn, unlessFailing } from './failures';
import type { Graph, Node } from './graph';
import { doubtful, type Probe, type Sighting } from './sighting';

/** A data source that searches for something fails where it finds nothing, so a guard that it loses matters. */
export function lookupProbe(graph: Graph, id: string, { prefix, owner, aspect, module }: Node): Probe | undefined {
  const block = programOf(module).blocks.get(owner);
  const isSearch = block?.kind === 'data' && block.arguments.size > 0 && !block.type.endsWith('_document');
  if (!isSearch || aspect !== INSTANCES || !graph.old.has(id)) return undefined;
  const isRead = (root: Run) => (): boolean =>
    root.runsAt(callsIn(prefix)).some((run) => run.instances(run.program.blocks.get(owner) ?? block).length > 0);
  const sighting: Sighting = {
    ...doubtful,
    topic: id,
    kind: 'read',
    subject: prefix + owner,
    text: 'is now read, and may find nothing',
  };
  return {
    parts: [id],
    look: ({ old, next }) => unlessFailing(isRead(old), isRead(next), (was, is) => (is && !was ? [sighting] : [])),
  };
}
