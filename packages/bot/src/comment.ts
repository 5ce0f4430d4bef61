import { holdsNeeded } from '@cadastre/allocator';
import { countAddresses, formatCount, largestOf, type Cidr } from '@cadastre/cidr';
import { isError, plural, type Finding } from '@cadastre/ground';
import {
  costSentence,
  footnotesOf,
  freedMarkdown,
  isDeletion,
  isDerived,
  mdCode,
  mdDiff,
  mdShortDiff,
  mdTable,
  mdText,
  planMarkdown,
  totals,
} from '@cadastre/planner';
import { freeInPools, poolOf, type Claim, type Pool } from '@cadastre/registry';
import type { Review } from '@cadastre/review';
import { accountsSection } from './accounts-comment';
import { moduleSection } from './module-comment';
import { reachSection } from './reach-comment';
import { rolesNotice } from './roles-comment';
import { fit, someOf, type Limit, type Section } from './sections';
import { servicesSection } from './services-comment';

export interface CommentOptions {
  /** Markdown that follows the verdict, such as the commit that was judged. */
  notes?: readonly string[];
  limit?: Limit;
}

/** One sentence, for the heading and for the check. */
export function verdictOf({ passed, findings, changes, freed }: Review): string {
  const errors = findings.filter(isError).length;
  const warnings = findings.length > errors ? `, ${plural(findings.length - errors, 'warning')}` : '';
  const effects = [changes.length > 0 && totals(changes), freed.length > 0 && `${plural(freed.length, 'range')} freed`];
  const summary = effects.filter(Boolean).join(', ') || totals(changes);
  return passed ? `Passed: ${summary}${warnings}` : `Refused: ${plural(errors, 'error')}${warnings}`;
}

function blockTable({ registry, merged, allocations, holds }: Review): Section {
  const blocks = merged ? holdsNeeded(registry, merged) : [];
  const freeIn = blocks.length > 0 ? freeInPools(registry, holds) : () => [];
  const sourceOf = (subject: Pool | Claim): Pool | undefined =>
    subject.kind === 'pool'
      ? registry.pools.get(subject.parent ?? '')
      : subject.kind === 'subnet'
        ? undefined
        : poolOf(registry, subject);
  const left = (pool: Pool): string => {
    const largest = largestOf(freeIn(pool));
    return largest
      ? `${formatCount(pool.family, countAddresses(freeIn(pool)))} (largest /${largest.prefix})`
      : 'nothing';
  };
  const row = ({ subject, cidr }: { subject: Pool | Claim; cidr: Cidr }): string[] => {
    const pool = sourceOf(subject);
    return [
      mdCode(subject.id),
      pool ? mdCode(pool.id) : '',
      `**${mdCode(cidr.text)}**`,
      formatCount(cidr.family, countAddresses([cidr])),
      pool ? left(pool) : '',
    ];
  };
  const moved = allocations.flatMap(({ subject, cidr, repinned }) =>
    repinned ? [`- ${mdCode(subject.id)} is pinned anew as ${mdCode(cidr.text)}: ${mdText(repinned)}.`] : [],
  );
  return (most) =>
    [
      someOf(blocks, most, (shown) =>
        mdTable(['Entry', 'Pool', 'Block', 'Addresses', 'Left in pool'], shown.map(row), ['l', 'l', 'l', 'r', 'r']),
      ),
      someOf(moved, most, (shown) => shown.join('\n')),
    ]
      .filter(Boolean)
      .join('\n\n');
}

export function findingList(findings: readonly Finding[]): string {
  return findings
    .map(
      (finding) =>
        `- ${isError(finding) ? '❌' : '⚠️'} ${finding.file ? `${mdCode(`${finding.file}:${finding.line}`)} ` : ''}**${mdText(finding.rule)}**: ${mdText(finding.message.slice(0, 2000))}`,
    )
    .join('\n');
}

function waiverNotice({ newWaivers }: Review): Section {
  const line = ({ rule, subject, stage, expires, reason }: Review['newWaivers'][number]): string =>
    `> - ${mdCode(rule)} for ${mdCode(subject)} in ${mdText(stage)}, until ${expires}: ${mdText(reason.slice(0, 500))}`;
  return (most) =>
    someOf(newWaivers, most, (shown) =>
      [
        '> [!WARNING]',
        `> **This change waives policy.** Approving it approves ${plural(newWaivers.length, 'waiver')}:`,
        ...shown.map(line),
      ].join('\n'),
    );
}

function freedNotice({ freed }: Review): Section {
  const heading = `> [!CAUTION]\n> **Merging this frees ${plural(freed.length, 'range')}.** Later requests may be given these addresses.`;
  return (most) => someOf(freed, most, (shown) => `${heading}\n\n${freedMarkdown(shown)}`);
}

function outageNotice({ changes }: Review): Section {
  const heading =
    '> [!CAUTION]\n> **Traffic will stop for some minutes.** AWS cannot build the new path while the old one stands.';
  const outages = changes.filter(({ stopsTraffic }) => stopsTraffic);
  return (most) => someOf(outages, most, (shown) => `${heading}\n\n${mdDiff(shown)}`);
}

/** The review as GitHub-flavoured Markdown. */
export function renderComment(review: Review, { notes = [], limit }: CommentOptions = {}): string {
  const { passed, findings, inherited, changes } = review;
  const deletions = changes.filter((change) => isDeletion(change) && !isDerived(change));
  const [errors, warnings] = [findings.filter(isError), findings.filter((finding) => !isError(finding))];
  const older = (shown: readonly Finding[]): string =>
    `<details><summary>${plural(inherited.length, 'policy finding')} that this change neither introduces nor touches</summary>\n\n${findingList(shown)}\n\n</details>`;
  const caution = (shown: Readonly<typeof deletions>): string =>
    `> [!CAUTION]\n> **Merging this deletes ${plural(deletions.length, 'resource')} in AWS.**\n\n${mdShortDiff(shown)}`;
  return fit(
    [
      [true, () => `## ${passed ? '✅' : '❌'} ${verdictOf(review)}`],
      [true, waiverNotice(review)],
      [true, accountsSection(review)],
      [true, reachSection(review.reach)],
      [true, servicesSection(review)],
      [false, blockTable(review)],
      [true, () => notes.join('\n\n')],
      [true, () => (findings.length > 0 ? '### Findings' : '')],
      [true, (most) => someOf(errors, most, findingList)],
      [false, (most) => someOf(warnings, most, findingList)],
      [false, (most) => someOf(inherited, most, older)],
      [false, (most) => moduleSection(review, most)],
      [true, () => `### Plan: ${totals(changes)}`],
      [true, () => costSentence(changes) ?? ''],
      [true, outageNotice(review)],
      [true, (most) => someOf(deletions, most, caution)],
      [true, freedNotice(review)],
      [false, (most) => someOf(changes, most, planMarkdown)],
      [false, () => footnotesOf(changes).join('\n\n')],
      [true, () => rolesNotice(review)],
    ],
    limit,
  );
}
