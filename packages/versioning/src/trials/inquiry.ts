// The trials of one published module.
import type { Observation } from '../terraform/observation';
import type { Callers } from './callers';
import { Evidence } from './evidence';
import type { Graph } from './graph';
import type { Group } from './groups';
import { observationOf } from './report';
import { Search, type Candidate, type Outcome } from './search';
import { doubtful, type Probe, type Sighting } from './sighting';
import { accepts, Coverage, Trial, type Setting } from './trial';
import { unreachedEdits } from './unreached';

/** A search under way. */
export interface Thread {
  /** Tries one caller. False if there is none left. */
  step(): boolean;
  isThorough(): boolean;
  /** It is thorough, and has found a caller for everything that it looks at. */
  isEnough(): boolean;
}

/** An edit to a variable of the root is judged by its declaration too, so it needs less of the trials. */
function hasEditedExpression(graph: Graph, { parts }: Probe): boolean {
  return parts.some((id) => graph.causesOf(id).some((cause) => !cause.startsWith('var.')));
}

export class Inquiry {
  readonly evidence: Evidence;
  readonly threads: Thread[];
  private readonly oldCoverage = new Coverage();

  constructor(
    private readonly setting: Setting,
    private readonly graph: Graph,
    private readonly groups: readonly Group[],
    callers: Callers,
  ) {
    this.evidence = new Evidence(setting, graph, callers);
    this.threads = groups.map((group) => this.threadOf(group, new Search(callers, group.variables, group.clues)));
  }

  private threadOf(group: Group, search: Search): Thread {
    const coverage = [new Coverage(this.oldCoverage), new Coverage()] as const;
    const candidates = search.candidates();
    let outcome: Outcome = { accepted: false, novel: false };
    let isExhausted = false;
    const step = (): boolean => {
      try {
        const { done, value } = candidates.next(outcome);
        if (!done) outcome = this.tryCaller(group, value, coverage);
        return !done;
      } catch (error) {
        // Too many steps, or too deep a stack.
        if (!(error instanceof RangeError)) throw error;
        isExhausted = true;
        return false;
      }
    };
    const isThorough = (): boolean => search.isThorough && !isExhausted;
    const edited = group.probes.filter((probe) => hasEditedExpression(this.graph, probe));
    return {
      step,
      isThorough,
      isEnough: () => edited.length === 0 || (isThorough() && !edited.some((probe) => probe.unseen?.())),
    };
  }

  private tryCaller(group: Group, candidate: Candidate, coverage: readonly [Coverage, Coverage]): Outcome {
    const reached = (): number => coverage[0].size + coverage[1].size;
    const reachedBefore = reached();
    const look = (trial: Trial) =>
      group.probes.flatMap((probe) => probe.look(trial).map((sighting) => ({ probe, trial, sighting })));
    const supposing = (supposed?: boolean): Trial => new Trial(this.setting, candidate.inputs, supposed, coverage);
    const hopeful = supposing(true);
    const accepted = accepts(hopeful.old, group.variables);
    const seen = accepted ? look(hopeful) : [];
    // One switch is settled by trying it both ways. Several are left unknown, and their terms compared.
    const switches = accepted ? hopeful.switches().length : 0;
    if (switches > 0) seen.push(...look(supposing(switches === 1 ? false : undefined)));
    for (const { probe, ...witness } of seen) this.evidence.consider(group, probe, witness, candidate);
    return { accepted, novel: reached() > reachedBefore };
  }

  /** What could not be looked into. */
  gaps(): Observation[] {
    const { graph } = this;
    const text = 'is affected by an edit, and is too large to be evaluated for enough callers';
    const gaps = this.groups.flatMap(({ probes }, i) =>
      probes
        .filter((probe) => hasEditedExpression(graph, probe))
        .flatMap((probe): Sighting[] => {
          const [topic = ''] = probe.parts;
          if (this.threads[i]?.isThorough()) return [probe.unseen?.() ?? []].flat();
          return [{ ...doubtful, topic, kind: 'large', subject: topic.split('/')[0] ?? '', text, change: text }];
        }),
    );
    const tried = new Set(this.groups.flatMap(({ probes }) => probes.flatMap(({ parts }) => parts)));
    const sightings = gaps.length > 0 ? gaps : unreachedEdits(graph, this.oldCoverage, tried);
    return sightings.map((sighting) => observationOf(graph, sighting));
  }
}
