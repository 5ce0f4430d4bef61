import { warningAt, type Finding, type KeyPath } from '@cadastre/ground';
import type { Registry, Waiver } from '@cadastre/registry';

export type StageWaiver = Waiver & { stage: string };

export function waiversOf(registry: Registry): StageWaiver[] {
  return [...registry.environments.values()].flatMap(({ id, waivers }) =>
    waivers.map((waiver) => ({ ...waiver, stage: id })),
  );
}

function warning(rule: string, waiver: Waiver, rest: string, ...keys: KeyPath): Finding {
  const { subject: id, at } = waiver;
  return warningAt(rule, { id, at }, `the waiver of ${waiver.rule} for ${id} ${rest}`, ...keys);
}

export function expiredWaiver(waiver: Waiver): Finding {
  return warning('waiver-expired', waiver, `ran out on ${waiver.expires}; remove it or renew it`, 'expires');
}

export function unusedWaiver(waiver: StageWaiver): Finding {
  return warning('waiver-unused', waiver, `covers no finding in ${waiver.stage}; remove it, or correct its subject`);
}
