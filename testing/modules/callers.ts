import { KINDS } from './vocabulary';

/** Inputs for a module: the fewest it needs, the emptiest, the fullest, and some in between. */
export function callersOf({ chance, pick }, { variables }) {
  const caller = (odds, choose) =>
    Object.fromEntries(
      Object.entries(variables)
        .filter(([, variable]) => variable.default === undefined || chance(odds))
        .map(([name, variable]) => [name, choose(KINDS[variable.kind])]),
    );
  return [
    caller(0, ({ defaults }) => pick(defaults)),
    caller(0.8, ({ values }) => values[0]),
    caller(0.8, ({ values }) => values.at(-1)),
    ...[0.3, 0.6, 0.9].map((odds) => caller(odds, ({ values }) => pick(values))),
  ];
}
