// What the trials have shown, each with a caller that the old version accepts.
import { Failure } from '../hcl/value';
import type { Observation } from '../terraform/observation';
import type { Callers } from './callers';
import { couldNotBeApplied, omitsWhatExamplesGive, restsOnMadeUpText } from './doubts';
import type { Graph } from './graph';
import type { Group } from './groups';
import { changeOf, observationOf } from './report';
import type { Candidate } from './search';
import { doubtful, type Probe, type Sighting } from './sighting';
import { accepts, failureOf, Trial, type Inputs, type Setting } from './trial';
import { failsAt, Witnesses, type Witness } from './witness';

const idOf = ({ topic, kind }: Sighting): string => `${topic} ${kind}`;

export class Evidence {
  private readonly found = new Map<string, Observation>();
  /** The changes that a caller has been found for. */
  private readonly confirmed = new Set<string>();
  /** Where the old version has failed for callers that showed a sighting. */
  private readonly obstacles = new Map<string, string[]>();
  hasMajor = false;

  constructor(
    private readonly setting: Setting,
    private readonly graph: Graph,
    private readonly callers: Callers,
  ) {}

  observations(): Observation[] {
    return [...this.found.values()];
  }

  consider(group: Group, probe: Probe, seen: Witness, candidate: Candidate): void {
    const { graph } = this;
    const [id, isBreak] = [idOf(seen.sighting), seen.sighting.bump === 'major'];
    const { farFetched } = candidate;
    const isWeak = (witness: Witness): boolean => this.isDoubtful(group, witness, candidate);
    const known = this.found.get(id);
    if (known ? known.bump === 'major' || !isBreak || isWeak(seen) : farFetched && !isBreak) return;
    const obstacles = this.obstacles.get(id) ?? [];
    const failing = seen.sighting.failure?.subject;
    if ([...obstacles, ...(failing ? [failing] : [])].some((part) => failsAt(seen.trial, graph, part))) return;

    const change = changeOf(graph, seen.sighting);
    const witness = !isBreak && this.confirmed.has(change) ? seen : this.witnessesFor(group, probe, seen).confirm(seen);
    if (witness instanceof Failure) {
      const part = witness.subject ?? '';
      this.obstacles.set(id, [...obstacles, part]);
      // If the inputs that show it are also those that fail, nobody has been calling the module like that.
      const blamed = graph.variablesOf(part);
      const isUnusable = blamed.length > 0 && blamed.every((name) => group.variables.includes(name));
      if (!isUnusable && !known && !farFetched) this.record(seen.sighting, undefined, true);
      return;
    }
    this.confirmed.add(change);
    // Leaving inputs out can make a sure caller a doubtful one.
    const shown = isWeak(witness) && !isWeak(seen) && !failureOf(seen.trial.old) ? seen : witness;
    this.record(shown.sighting, shown.trial, isWeak(shown));
  }

  private record(sighting: Sighting, trial: Trial | undefined, isWeak: boolean): void {
    const graded = isWeak && sighting.bump === 'major' ? { ...sighting, ...doubtful, isUnlikely: true } : sighting;
    this.hasMajor ||= graded.bump === 'major';
    this.found.set(idOf(sighting), observationOf(this.graph, graded, trial));
  }

  private isDoubtful(
    { variables, clues }: Group,
    { trial, sighting }: Witness,
    { farFetched, isExample }: Candidate,
  ): boolean {
    const { callers, graph } = this;
    const { bump, failure } = sighting;
    if (bump !== 'major') return false;
    // A validation is there to refuse the unusual.
    if ((farFetched && failure?.kind !== 'condition') || trial.restsOnNewGuess()) return true;
    if (failure && restsOnMadeUpText(failure, callers, clues())) return true;
    if (failure && !isExample && omitsWhatExamplesGive(failure, callers, variables)) return true;
    return !failure && couldNotBeApplied(trial, graph);
  }

  private witnessesFor({ variables }: Group, probe: Probe, seen: Witness): Witnesses {
    const shows = (inputs: Inputs): Witness | undefined => {
      const trial = new Trial(this.setting, inputs, seen.trial.supposed);
      const sightings = accepts(trial.old, variables) ? probe.look(trial) : [];
      const sighting = sightings.find((each) => idOf(each) === idOf(seen.sighting));
      return sighting && { trial, sighting };
    };
    return new Witnesses(this.callers, this.graph, shows);
  }
}
