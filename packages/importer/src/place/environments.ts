import { NETWORK_STAGE, type Registry } from '@cadastre/registry';
import { slug } from '../item';

const SYNONYMS = [
  ['prod', 'production', 'prd'],
  ['staging', 'stage', 'stg'],
  ['dev', 'development'],
  ['test', 'testing'],
];

/** The registry's name for an environment as someone has written it. */
export function environmentCalled({ environments }: Registry, written: string | undefined): string | undefined {
  const typed = slug(written) ?? '';
  const names = [written ?? '', typed, ...(SYNONYMS.find((words) => words.includes(typed)) ?? [])];
  return names.find((name) => environments.has(name));
}

/**
 * The environment that the first telling one of these names of units or accounts has as a word, as "Workloads Prod"
 * has. "non-prod" and "dev-test" tell that it is none of them, and so end the search.
 */
export function environmentInNames(registry: Registry, names: readonly string[]): string | undefined {
  for (const name of names) {
    const words = slug(name.replace(/(?<=[a-z])(?=[A-Z])/g, ' '))?.split(/[-_]+/) ?? [];
    const exact = environmentCalled(registry, name);
    // "network" is a stage too, but in a name it says what an account is for.
    if (exact && exact !== NETWORK_STAGE) return exact;
    if (words.some((word) => /^(non|pre)(pro?d(uction)?)?$/.test(word))) return undefined;
    const isEnvironment = (word: string): boolean =>
      word !== NETWORK_STAGE && (registry.environments.has(word) || SYNONYMS.flat().includes(word));
    const [only, other] = new Set(words.filter(isEnvironment).map((word) => environmentCalled(registry, word) ?? ''));
    if (only !== undefined) return (other === undefined && only) || undefined;
  }
  return undefined;
}
