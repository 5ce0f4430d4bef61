import { groupBy, listSome } from '@cadastre/ground';
import { fromBare } from '../hcl/parser';
import { idOf, INSTANCES, referencesOf } from '../terraform/parts';
import type { Site } from '../terraform/possible';
import { lifecycleOf, programOf, TERRAFORM_DATA, type Block } from '../terraform/program';
import type { Release } from '../terraform/release';
import { holdsObjects } from '../terraform/succession';
import { failureProbe } from './failures';
import type { Graph } from './graph';
import { instanceProbe, type Lineage } from './instances';
import { lookupProbe } from './lookups';
import { outputProbe } from './outputs';
import type { Probe } from './sighting';

const isNewVariable = (graph: Graph, id: string): boolean => /(^|\.)var\.[^/]+$/.test(id) && !graph.old.has(id);

function hiddenCauseOf(graph: Graph, block: string, argument: string): string | undefined {
  // What only decides whether there is an instance does not change an argument.
  const ofInstances = graph.closureOf(idOf(block, INSTANCES));
  const causes = graph.causesOf(idOf(block, argument)).filter((id) => !ofInstances.has(id));
  const added = causes.filter((id) => isNewVariable(graph, id));
  if (added.length > 0) return `by the default of the new ${listSome(added, 3)}`;
  const isDropped = (id: string): boolean =>
    /module\.[^./]+\/\w[^/]*$/.test(id) && !graph.next.has(id) && id !== idOf(block, argument);
  const [call, name] = causes.find(isDropped)?.split('/') ?? [];
  return call && `since ${call} is no longer given ${name}`;
}

function watcherOf({ module, block }: Site, argument: string): string | undefined {
  const attributes = [undefined, argument, ...(block.type === TERRAFORM_DATA ? ['output'] : [])];
  const watches = (other: Block): boolean =>
    lifecycleOf(other, 'replace_triggered_by')
      .flatMap((text) => referencesOf(fromBare(text)))
      .some(({ to, attribute }) => to === block.name && attributes.includes(attribute));
  return [...programOf(module).blocks.values()].find(watches)?.name;
}

function lineageOf(graph: Graph, affected: ReadonlySet<string>, heir: Site, forebears: Site[]): Lineage[] {
  const { name } = heir;
  const isRenamed = forebears.some((site) => site.name !== name);
  const all = new Set(
    forebears.length > 0 ? [heir, ...forebears].flatMap(({ block }) => [...block.arguments.keys()]) : [],
  );
  const changed = [...all].filter((argument) => isRenamed || affected.has(idOf(name, argument)));
  if (changed.length === 0 && !isRenamed && !affected.has(idOf(name, INSTANCES))) return [];
  const added = graph.causesOf(idOf(name, INSTANCES)).filter((id) => id.startsWith('var.') && isNewVariable(graph, id));
  const newVariables = added.map((id) => id.slice('var.'.length));
  const compared = changed.map((argument) => ({
    name: argument,
    hiddenCause: hiddenCauseOf(graph, name, argument),
    watcher: watcherOf(heir, argument),
  }));
  return [{ heir, forebears, newVariables, arguments: compared }];
}

/** A block that is simply gone has no heir, and is judged by its declaration. */
function lineagesOf({ succession }: Release, graph: Graph, affected: ReadonlySet<string>): Lineage[] {
  const descents = [...succession.old.values()]
    .filter(holdsObjects)
    .flatMap((site) => [...succession.heirsOf(site)].map((name) => ({ name, site })));
  const descentsTo = groupBy(descents, ({ name }) => name);
  return [...succession.next.values()].filter(holdsObjects).flatMap((heir) => {
    const forebears = (descentsTo.get(heir.name) ?? []).map(({ site }) => site);
    return lineageOf(graph, affected, heir, forebears);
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
    lineages.flatMap(({ heir, arguments: all }) =>
      [INSTANCES, ...all.map((each) => each.name)].map((aspect) => idOf(heir.name, aspect)),
    ),
  );
  const others = [...affected].flatMap((id): Probe[] => {
    const node = graph.next.get(id);
    if (!node || compared.has(id)) return [];
    return [
      /^output\.[^/]+$/.test(id) && graph.old.has(id)
        ? outputProbe(id.slice('output.'.length))
        : (lookupProbe(graph, id, node) ?? failureProbe(graph, id, node)),
    ];
  });
  return [...lineages.map((lineage) => instanceProbe(release, lineage)), ...others];
}
