import { overlaps } from '@cadastre/cidr';
import { errorAt, warningAt, type Finding } from '@cadastre/ground';
import {
  coveringReservation,
  familyOf,
  FORBIDDEN_RANGES,
  poolOf,
  refusedAsSecondary,
  scopeOf,
  sizeProblem,
  unroutedOf,
  whyUnattachable,
  type Block,
  type Entry,
  type Registry,
} from '@cadastre/registry';
import { checkLayout, checkSubnets } from './subnets';

function checkBlock(registry: Registry, block: Entry | Block, findings: Finding[]): void {
  const { id, cidr } = block;
  const prefix = cidr?.prefix ?? block.size;
  const problem = prefix === undefined ? undefined : sizeProblem('VPC block', familyOf(registry, block), prefix);
  if (problem)
    findings.push(
      errorAt(
        'aws-size',
        block,
        `${id} is a /${prefix}, but ${problem}; change the size`,
        block.size === undefined ? 'cidr' : 'size',
      ),
    );
  const forbidden = cidr && FORBIDDEN_RANGES.find((range) => overlaps(range, cidr));
  if (forbidden)
    findings.push(
      errorAt(
        'forbidden-range',
        block,
        `${cidr.text} of ${id} overlaps ${forbidden.text}, where AWS builds no VPC; choose another range`,
        'cidr',
      ),
    );
}

function* checkSecondaries(registry: Registry, vpc: Entry): Iterable<Finding> {
  const live = vpc.blocks.filter((block) => !block.retired);
  for (const block of live) {
    const { id, cidr } = block;
    if (
      block.amazon &&
      ((cidr?.prefix ?? block.size ?? 56) !== 56 ||
        block.family !== 'ipv6' ||
        live.find((other) => other.amazon) !== block)
    ) {
      yield errorAt(
        'secondary-block',
        block,
        `Amazon gives a VPC one IPv6 /56, which ${id} is not; correct it or remove "source"`,
        'source',
      );
    }
    // An adopted VPC may have the block already, which only the live plan can tell.
    const unattachable = vpc.awsId || !poolOf(registry, block) ? undefined : whyUnattachable(registry, block, vpc);
    if (unattachable)
      yield warningAt(
        'ipv6-not-built',
        block,
        `${id} is only recorded, and is not built if its VPC lacks it: ${unattachable}`,
      );
    if (!cidr || !vpc.cidr) continue;
    const others = live.filter((other) => other !== block);
    // For routed blocks of one scope, the overlap rule says so.
    const isApart = (other: Entry | Block): boolean =>
      unroutedOf(registry, block) !== undefined || scopeOf(registry, other, vpc) !== scopeOf(registry, block, vpc);
    const twin = [vpc, ...others].find((other) => other.cidr && overlaps(other.cidr, cidr) && isApart(other));
    if (twin)
      yield errorAt(
        'overlap',
        block,
        `${cidr.text} of ${id} overlaps ${twin.id} (${twin.cidr?.text}) in the same VPC; choose another block`,
        'cidr',
      );
    const refused = refusedAsSecondary(
      vpc.cidr,
      others.flatMap((other) => other.cidr ?? []),
    ).find((range) => overlaps(range, cidr));
    if (refused) {
      const message = `AWS refuses ${cidr.text} as a secondary block of ${vpc.id} (${vpc.cidr.text}), like all of ${refused.text}; take one from the primary's private range or from 100.64.0.0/10`;
      yield (vpc.awsId ? warningAt : errorAt)('secondary-block', block, message, 'cidr');
    }
  }
}

/** What AWS would refuse to build. */
export function checkVpcs(registry: Registry): Finding[] {
  const findings: Finding[] = [];
  for (const entry of registry.entries) {
    if (entry.subnets.length > 0) findings.push(...checkSubnets(registry, entry));
    if (entry.kind !== 'vpc') continue;
    if (familyOf(registry, entry) === 'ipv6') {
      findings.push(
        errorAt(
          'aws-size',
          entry,
          `the primary block of ${entry.id} must be IPv4; ask for IPv6 under blocks, as in "v6: { size: 56, family: ipv6 }"`,
        ),
      );
    }
    for (const block of [entry, ...entry.blocks]) {
      checkBlock(registry, block, findings);
      const reservation = block.retired ? undefined : coveringReservation(registry, block, entry);
      if (reservation?.retired) {
        findings.push(
          errorAt(
            'retired-parent',
            block,
            `${block.id} lies in the retired reservation ${reservation.id}; retire it too, or keep the reservation`,
          ),
        );
      }
    }
    if (entry.blocks.length > 0) findings.push(...checkSecondaries(registry, entry));
    if (entry.layout) findings.push(...checkLayout(registry, entry));
  }
  return findings;
}
