import { errorAt, groupBy, plural, warningAt, type Finding } from '@cadastre/ground';
import { laterStage, type Registry } from '@cadastre/registry';
import { unusedWaiver, waiversOf } from '../waivers';
import { crossingsIn, type Crossing } from './crossings';
import type { Setting } from './setting';

export const ISOLATION: string = 'isolation';

/**
 * One team often owns both its dev and its prod files, so its own approval is not enough to join them. Like a finding of
 * policy, one that is merged only warns, so that an expired waiver stops neither a rollout nor another's change.
 */
export function checkIsolation(registry: Registry, { merged, isMerged, today }: Setting): Finding[] {
  const waivers = waiversOf(registry).filter(({ rule, expires }) => rule === ISOLATION && today && expires >= today);
  const crossings = crossingsIn(registry);
  const before = new Set(
    merged && crossings.length > 0 ? crossingsIn(merged.base).map(({ identity }) => identity) : [],
  );
  const unused = new Set(waivers);
  const isWaived = ({ waivable, environments }: Crossing): boolean => {
    const later = laterStage(registry, environments);
    const covering = waivers.filter((waiver) => waiver.stage === later && waivable.includes(waiver.subject));
    for (const waiver of covering) unused.delete(waiver);
    return covering.length > 0;
  };
  const isOld = ({ identity }: Crossing): boolean => isMerged === true || before.has(identity);
  const standing = crossings.filter((crossing) => !isWaived(crossing));
  const groups = groupBy(standing, (crossing) => (crossing.alike ? `${crossing.alike} ${isOld(crossing)}` : crossing));
  const findings = [...groups.values()].map(([first, ...rest]) => {
    const { subject, key, environments, fact, remedy } = first as Crossing;
    const likewise = rest.length > 0 ? ` (as may ${plural(rest.length, 'other VPC')})` : '';
    const message = `${fact}${likewise}, which joins the two environments; ${remedy}, or waive ${ISOLATION} for ${subject.id} in environments/${laterStage(registry, environments)}.yaml`;
    return (isOld(first as Crossing) ? warningAt : errorAt)(ISOLATION, subject, message, key);
  });
  return [...findings, ...[...unused].map(unusedWaiver)];
}
