import { groupBy, once } from '@cadastre/ground';
import { CONDITIONS, idOf } from '../terraform/parts';
import { cluesIn, type Clues } from './edits';
import type { Graph } from './graph';
import type { Probe } from './sighting';

/** The probes that depend on the same variables, and so are tried with the same callers. */
export interface Group {
  probes: Probe[];
  /** Those of the old root. */
  variables: string[];
  clues(): Clues;
}

export function groupsOf(graph: Graph, all: readonly Probe[]): Group[] {
  const variablesOf = ({ parts }: Probe): string[] => [...new Set(parts.flatMap((id) => graph.variablesOf(id)))].sort();
  return [...groupBy(all, (probe) => variablesOf(probe).join())].map(([names, probes]) => {
    const variables = names.split(',').filter(Boolean);
    const clues = once(() => {
      const parts = probes.flatMap((probe) => probe.parts.flatMap((id) => [...graph.closureOf(id)]));
      return cluesIn(graph, new Set([...parts, ...variables.map((name) => idOf(`var.${name}`, CONDITIONS))]));
    });
    return { probes, variables, clues };
  });
}
