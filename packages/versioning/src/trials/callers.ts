// The callers that a search starts from.
import { isDefined, memoize } from '@cadastre/ground';
import { ANY } from '../hcl/type';
import { named, weightOf, type Value } from '../hcl/value';
import { programOf } from '../terraform/program';
import { usageOf } from '../terraform/usage';
import { Sampler } from './samples';
import { constantsOf, NOWHERE, type Place } from './shape';
import { accepts, Trial, type Inputs, type Setting } from './trial';
import { withInput } from './variations';

const HEAVIEST_PAIR = 60;

const valuesOf = (callers: readonly Inputs[], name: string): Value[] =>
  callers.map((inputs) => inputs.get(name)).filter(isDefined);

export class Callers {
  readonly sampler: Sampler = new Sampler();
  /** Only what the old version requires. */
  readonly least: Inputs;
  readonly examples: readonly Inputs[];

  readonly placeOf: (variable: string) => Place = memoize((name: string): Place => {
    const { before, after } = this.setting.release;
    const [was, is] = [programOf(before).variables.get(name), programOf(after).variables.get(name)];
    const declared = was ?? is;
    if (!declared) return { ...NOWHERE, name };
    const uses = [usageOf(was ? before : after).get(name), usageOf(after).get(name)] as const;
    return {
      name,
      types: [declared.type, is?.type ?? ANY],
      uses,
      usual: declared.default,
      optional: declared.default !== undefined,
    };
  });

  private readonly fullValueOf = memoize((name: string): Value | undefined => {
    const samples = [true, false].flatMap((full) =>
      [2, 1].map((size) => this.sampler.collection(this.placeOf(name), size, full)),
    );
    // A second copy of a large object would double the work of every trial.
    const tries = samples.filter((value, i) => i > 0 || weightOf(value) <= HEAVIEST_PAIR);
    const richest = valuesOf(this.examples, name).sort((a, b) => weightOf(b) - weightOf(a));
    return this.firstAccepted(this.least, name, [...tries, ...richest]) ?? this.least.get(name);
  });

  constructor(
    private readonly setting: Setting,
    examples: readonly Inputs[],
  ) {
    const { sampler } = this;
    const { variables } = programOf(setting.release.before);
    const filled = (inputs: Inputs): Inputs =>
      new Map(
        [...inputs]
          .filter(([name]) => variables.has(name))
          .map(([name, value]) => [name, sampler.filled(value, this.placeOf(name), false)]),
      );
    const known = examples.map(filled);
    let least: Inputs = new Map();
    for (const [name, { default: usual }] of variables) {
      if (usual !== undefined) continue;
      const place = this.placeOf(name);
      const tries = [
        sampler.sample(place, false),
        ...valuesOf(known, name).sort((a, b) => weightOf(a) - weightOf(b)),
        sampler.collection(place, 2, false),
        ...constantsOf(place).filter(Boolean),
        sampler.sample(place, true),
      ];
      // Where no sample passes, an unknown value stands for whatever does.
      least = withInput(
        least,
        name,
        this.firstAccepted(least, name, tries) ?? named(`var.${name}`, { origin: `any valid ${name}`, isGiven: true }),
      );
    }
    this.least = least;
    this.examples = known.map((inputs) => new Map([...least, ...inputs]));
  }

  private firstAccepted(others: Inputs, name: string, values: readonly Value[]): Value | undefined {
    return values.find((value) => accepts(new Trial(this.setting, withInput(others, name, value)).old, [name]));
  }

  /** A caller who turns on all that these variables can. */
  fullest(variables: readonly string[]): Inputs {
    return variables.reduce((inputs, name) => withInput(inputs, name, this.fullValueOf(name)), this.least);
  }
}
