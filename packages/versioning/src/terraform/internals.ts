import { because, toReview, type Reason } from '../reason';
import type { Body } from './blocks';
import { isSet, sameBody, treeOf, type Terraform } from './module';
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
  const isSensitive = (body: Body | Body[]): boolean => !Array.isArray(body) && isSet(body, 'sensitive');
  for (const address of new Set([...old.keys(), ...next.keys()])) {
    const [was, is] = [old.get(address), next.get(address)];
    if (!was || !is) yield because('patch', address, was ? 'is removed' : 'is added');
    else if (isSensitive(is) && !isSensitive(was))
      yield toReview('patch', address, 'becomes sensitive, which fails in outputs and for_each');
    else if (standInsOf(/(?:^|\.)data\.(\w+)/.exec(address)?.[1] ?? '') && !sameBody(was, is, 'count', 'lifecycle'))
      yield toReview('patch', address, 'is edited, and may find other zones');
    else if (!sameBody(was, is)) yield because('patch', address, 'is edited');
  }
}
