import { groupBy } from '@cadastre/ground';
import { idOf, INSTANCES } from '../terraform/parts';
import type { Release } from '../terraform/release';
import { holdsObjects } from '../terraform/succession';
import { failureProbe } from './failures';
import type { Graph } from './graph';
import { instanceProbe, type Lineage } from './instances';
import { outputProbe } from './outputs';
import type { Probe } from './sighting';

function lineagesOf({ succession }: Release, graph: Graph, affected: ReadonlySet<string>): Lineage[] {
  const descents = [...succession.old.values()]
    .filter(holdsObjects)
    .flatMap((site) => [...succession.heirsOf(site)].map((name) => ({ name, site })));
  const forebearsOf = groupBy(descents, ({ name }) => name);
  const names = new Set([
    ...forebearsOf.keys(),
    ...[...succession.next.values()].filter(holdsObjects).map(({ name }) => name),
  ]);
  const isNewVariable = (id: string): boolean => /(^|\.)var\.[^/]+$/.test(id) && !graph.old.has(id);
  return [...names].flatMap((name): Lineage[] => {
    const forebears = (forebearsOf.get(name) ?? []).map(({ site }) => site);
    const heir = succession.next.get(name);
    // A block that is simply gone is judged by its declaration.
    if (!heir || !holdsObjects(heir)) return [];
    const isRenamed = forebears.some((site) => site.name !== name);
    const all = new Set([heir, ...forebears].flatMap(({ block }) => [...block.arguments.keys()]));
    const changed =
      forebears.length > 0 ? [...all].filter((argument) => isRenamed || affected.has(idOf(name, argument))) : [];
    if (changed.length === 0 && !isRenamed && !affected.has(idOf(name, INSTANCES))) return [];
    // What only decides whether there is an instance does not change an argument.
    const ofInstances = graph.closureOf(idOf(name, INSTANCES));
    const newVariablesOf = (argument: string): string[] =>
      [...graph.closureOf(idOf(name, argument))].filter((id) => isNewVariable(id) && !ofInstances.has(id));
    return [
      {
        name,
        heir,
        forebears,
        newVariables: [...ofInstances].filter(isNewVariable).flatMap((id) => /^var\.(.*)/.exec(id)?.[1] ?? []),
        arguments: changed.map((argument) => ({ name: argument, newVariables: newVariablesOf(argument) })),
      },
    ];
  });
}

/** What to look at, given the edits. */
export function probesOf(release: Release, graph: Graph): Probe[] {
  // A published module's own trials cover what lies wholly within it, for any caller.
  const isCovered = (id: string): boolean =>
    release.toldElsewhere.some(
      (prefix) => id.startsWith(prefix) && graph.causesOf(id).every((cause) => cause.startsWith(prefix)),
    );
  const affected = new Set([...graph.affected()].filter((id) => !isCovered(id)));
  const lineages = lineagesOf(release, graph, affected);
  const compared = new Set(
    lineages.flatMap(({ name, arguments: all }) =>
      [INSTANCES, ...all.map((each) => each.name)].map((aspect) => idOf(name, aspect)),
    ),
  );
  const others = [...affected].flatMap((id): Probe[] => {
    const node = graph.next.get(id);
    if (!node || compared.has(id)) return [];
    return [
      /^output\.[^/]+$/.test(id) && graph.old.has(id)
        ? outputProbe(id.slice('output.'.length))
        : failureProbe(graph, id, node),
    ];
  });
  return [...lineages.map((lineage) => instanceProbe(release, lineage)), ...others];
}
