import { because, toReview, type Reason } from '../reason';
import type { Body } from './blocks';
import { sameBody, treeOf, type Terraform } from './module';
import { standInsOf } from './stand-ins';

function internalsOf(root: Terraform): Map<string, Body | Body[]> {
  const entries = [...treeOf(root)].flatMap(([prefix, { named, repeated }]) => {
    const covered = prefix
      ? /^(resource|module)\.|^(moved|removed|terraform)$/
      : /^(resource|module|variable|output)\.|^(moved|removed|terraform)$/;
    return [...named, ...repeated]
      .filter(([address]) => !covered.test(address))
      .map(([address, body]) => [prefix + address, body] as const);
  });
  return new Map(entries);
}

/** Locals, data sources and the like: they change no interface and own no object. */
export function* compareInternals(before: Terraform, after: Terraform): Iterable<Reason> {
  const [old, next] = [internalsOf(before), internalsOf(after)];
  for (const address of new Set([...old.keys(), ...next.keys()])) {
    const [was, is] = [old.get(address), next.get(address)];
    if (!was && /(^|\.)provider\.[^.]+$/.test(address))
      yield toReview('patch', address, 'is added, which fails callers who use count, for_each or depends_on');
    else if (!was || !is) yield because('patch', address, was ? 'is removed' : 'is added');
    else if (standInsOf(/(?:^|\.)data\.(\w+)/.exec(address)?.[1] ?? '') && !sameBody(was, is, 'count', 'lifecycle'))
      yield toReview('patch', address, 'is edited, and may find other zones');
    else if (!sameBody(was, is)) yield because('patch', address, 'is edited');
  }
}
