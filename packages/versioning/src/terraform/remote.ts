import { constraintToRange } from '@cadastre/registry';
import { coerce, intersects, minVersion, type SemVer } from 'semver';
import { because, toReview } from '../reason';
import type { Body } from './blocks';
import type { Observation } from './observation';

interface Origin {
  address: string;
  /** As it is written. */
  version: string;
  /** The versions that it may stand for. None for a branch or a commit. */
  range?: string;
}

function originOf({ source, version }: Body): Origin {
  const [address = '', ref] = String(source).split(/[?&]ref=(?:tags\/)?/);
  if (ref !== undefined)
    return { address, version: ref, range: /^v?\d+\.\d+(\.\d+)?$/.test(ref) ? coerce(ref)?.version : undefined };
  return {
    address,
    version: String(version ?? 'any'),
    range: version === undefined ? '*' : constraintToRange(String(version)),
  };
}

/**
 * The versions that are meant to be compatible with one. Before 1.0, the first number that is not zero counts as the
 * major.
 */
export function lineOf({ major, minor, patch }: SemVer): string {
  return major > 0 ? `${major}` : minor > 0 ? `0.${minor}` : `0.0.${patch}`;
}

/** A remote module's contents are unseen, so its version number is taken at its word. */
export function* compareOrigins(subject: string, oldCall: Body, newCall: Body): Iterable<Observation> {
  const [was, is] = [originOf(oldCall), originOf(newCall)];
  const change = `from version ${was.version} to ${is.version}`;
  if (was.address !== is.address) yield toReview('patch', subject, 'calls another source, whose contents are unseen');
  if (was.address !== is.address || was.version === is.version) return;
  const [oldFloor, newFloor] = [was, is].map(({ range }) => (range ? minVersion(range) : null));
  if (!oldFloor || !newFloor || !was.range || !is.range) {
    yield toReview('patch', subject, `goes ${change}, whose contents are unseen`);
    return;
  }
  // Terraform takes the newest that a range allows, so its top counts as well as its floor.
  const passesLine = (range: string): boolean => intersects(range, `>${lineOf(oldFloor)}`);
  const crosses = lineOf(oldFloor) !== lineOf(newFloor) || passesLine(was.range) !== passesLine(is.range);
  const reason = crosses
    ? toReview('patch', subject, `crosses a major version, ${change}, whose contents are unseen`)
    : because('patch', subject, `goes ${change}`);
  yield { ...reason, change: `${is.address} ${change}` };
}
