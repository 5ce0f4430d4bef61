import { listSome } from '@cadastre/ground';
import { mdCode, mdTable, mdText } from '@cadastre/planner';
import type { ModuleReview, VpcReach } from '@cadastre/review';
import { someOf } from './sections';

function reachTable(reach: readonly VpcReach[]): string {
  const subnets = (list: VpcReach['created']): string =>
    listSome(
      list.map(({ name, cidr }) => mdCode(`${name} ${cidr.text}`)),
      12,
    );
  const rows = reach.map(({ vpc, to, created, destroyed, problem }) => [
    mdCode(vpc.id),
    mdText(vpc.account.environment),
    mdText(to ?? 'no layout'),
    problem ? `❌ ${mdText(problem)}` : subnets(created),
    destroyed.length > 0 ? `⚠️ ${subnets(destroyed)}` : '',
  ]);
  return mdTable(['VPC', 'Environment', 'With', 'Subnets created', 'Subnets destroyed'], rows);
}

/** Bumps with their reasons, and the VPCs that a change reaches. */
export function moduleSection({ modules, moved }: ModuleReview, most: number): string {
  const versions = modules.map(({ name, current, bump, next, declared }) => [
    mdCode(name),
    current ?? 'new',
    `**${bump}**`,
    next ?? '',
    declared ?? '',
  ]);
  const details = modules.flatMap(({ name, reasons, reach }) => [
    someOf(reasons, most, (shown) =>
      shown
        .map(
          ({ bump, message, review }) =>
            `- ${mdCode(name)}, **${bump}**: ${mdText(message)}${review ? ' (review: this cannot be proved safe)' : ''}`,
        )
        .join('\n'),
    ),
    someOf(reach, most, (shown) => `Once its new version is pinned, ${mdCode(name)} reaches:\n\n${reachTable(shown)}`),
  ]);
  const parts = [
    someOf(versions, most, (shown) => mdTable(['Module', 'Current', 'Required bump', 'Next', 'Declared'], shown)),
    ...details,
    someOf(moved, most, (shown) => `Merging this changes the layout of:\n\n${reachTable(shown)}`),
  ].filter(Boolean);
  return parts.length > 0 ? ['### Modules', ...parts].join('\n\n') : '';
}
