import { groupBy, isDefined, plainText } from '@cadastre/ground';
import { isOfServices, isWiring, kindOf, KINDS, vpcKeyOf, type Kind } from './kinds/index';
import { changeLines, heapLine } from './render';
import type { Change } from './resource';
import { dollars, monthlyCostOf } from './wired';

export interface Folded {
  /** In diff style, with one line for the wiring of each new VPC. */
  lines: string[];
  /** What those lines stand for, unless they say it all. */
  details: Change[];
}

function wiringLine(vpc: Change, parts: readonly Change[]): string {
  const byKind = groupBy(parts, ({ kind }) => kind);
  const counts = (Object.keys(KINDS) as Kind[]).map((kind) => {
    const resources = byKind.get(kind)?.map(({ desired }) => desired);
    return resources && kindOf({ kind }).wiring?.counted?.(resources);
  });
  const cost = monthlyCostOf(parts);
  const price = cost > 0 ? `  ${dollars(cost)} a month` : '';
  return plainText(`+ wiring ${vpc.id}  ${counts.filter(isDefined).join(', ')}${price}`);
}

/** From here on, one line says more than a line for each. */
const HEAP = 5;

/** `linesOf` gives one line for the first change of each heap, and none for the rest. */
export function heapsAmong(changes: readonly Change[]): { linesOf(change: Change): string[]; heaped: Change[] } {
  const nameOf = (change: Change): string | undefined => kindOf(change).wiring?.heap?.(change);
  const heapable = changes.filter((change) => nameOf(change) && !change.stopsTraffic);
  const alike = groupBy(heapable, (change) => `${change.action} ${change.environment} ${nameOf(change)}`);
  const heaps = [...alike.values()].filter(({ length }) => length >= HEAP);
  const heapOf = new Map(heaps.flatMap((heap) => heap.map((change) => [change, heap])));
  const linesOf = (change: Change): string[] => {
    const heap = heapOf.get(change);
    if (!heap) return changeLines(change);
    return change === heap[0] ? [heapLine(change, nameOf(change) ?? '', heap.length)] : [];
  };
  return { linesOf, heaped: heaps.flat() };
}

/** No traffic depends on a VPC that is new, so its wiring needs no line for each part. */
export function foldNewWiring(changes: readonly Change[]): Folded {
  const isNewVpc = ({ action, desired }: Change): boolean =>
    action === 'create' && vpcKeyOf(desired) === desired.key && !isOfServices(desired);
  const newVpcs = new Map(changes.filter(isNewVpc).map((change) => [change.desired.key, change]));
  const vpcOf = (change: Change): Change | undefined =>
    isWiring(change) && change.action === 'create' ? newVpcs.get(vpcKeyOf(change.desired) ?? '') : undefined;
  const folded = changes.filter(vpcOf);
  const byVpc = groupBy(folded, vpcOf);
  const { linesOf, heaped } = heapsAmong(changes.filter((change) => !vpcOf(change)));
  const lines = changes.flatMap((change) => {
    const vpc = vpcOf(change);
    if (!vpc) return linesOf(change);
    const parts = byVpc.get(vpc) ?? [];
    return change === parts.at(-1) ? [wiringLine(vpc, parts)] : [];
  });
  const hasMoreToSay = folded.some((change) => !kindOf(change).wiring?.isSaidInFull);
  return { lines, details: [...(hasMoreToSay ? folded : []), ...heaped] };
}
