import { contains, overlaps, sweep } from '@cadastre/cidr';
import { errorAt, suggest, warningAt, type Finding } from '@cadastre/ground';
import {
  coveringReservation,
  expandLayout,
  familyOf,
  FORBIDDEN_RANGES,
  holderOf,
  poolOf,
  refusedAsSecondary,
  scopeOf,
  sizeProblem,
  whyUnattachable,
  type Block,
  type Entry,
  type Registry,
} from '@cadastre/registry';
import { checkTagCount } from './tags';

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
    if (unattachable) yield warningAt('ipv6-not-built', block, `${id} is recorded but not built: ${unattachable}`);
    if (!cidr || !vpc.cidr) continue;
    const others = live.filter((other) => other !== block);
    // Within a scope, the overlap rule says so.
    const twin = [vpc, ...others].find(
      (other) =>
        other.cidr && overlaps(other.cidr, cidr) && scopeOf(registry, other, vpc) !== scopeOf(registry, block, vpc),
    );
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

function checkSubnets(registry: Registry, vpc: Entry, findings: Finding[]): void {
  const report = vpc.kind === 'existing' ? warningAt : errorAt;
  const zones = registry.network.regions.get(vpc.region) ?? [];
  for (const subnet of vpc.subnets) {
    const { id, cidr, zone = '', block = '' } = subnet;
    const holder = holderOf(vpc, subnet);
    if (!holder)
      findings.push(
        errorAt(
          'unknown-block',
          subnet,
          `${vpc.id} has no block "${block}"; ${suggest(
            block,
            vpc.blocks.map(({ name }) => name),
          )}`,
          'block',
        ),
      );
    else if (cidr && holder.cidr && !contains(holder.cidr, cidr)) {
      findings.push(
        report(
          'containment',
          subnet,
          `${cidr.text} of ${id} is not inside ${holder.id} (${holder.cidr.text}); correct it, or name its secondary block with "block:"`,
          'cidr',
        ),
      );
    }
    if (vpc.kind === 'existing') continue;
    const prefix = cidr?.prefix ?? subnet.size;
    const problem = holder && prefix !== undefined && sizeProblem('subnet', familyOf(registry, holder), prefix);
    if (problem)
      findings.push(errorAt('aws-size', subnet, `${id} is a /${prefix}, but ${problem}; change the size`, 'size'));
    if (zones.length > 0 && !zones.includes(zone)) {
      findings.push(
        errorAt(
          'zones',
          subnet,
          `${zone} is not listed for ${vpc.region}; use one of ${zones.join(', ')}, or append it under regions`,
          'zone',
        ),
      );
    }
  }
  sweep(
    vpc.subnets.flatMap((subnet) => (subnet.cidr ? [{ cidr: subnet.cidr, subnet }] : [])),
    ({ cidr, subnet }, [outer]) => {
      if (outer)
        findings.push(
          report(
            'overlap',
            subnet,
            `${cidr.text} of ${subnet.id} overlaps ${outer.subnet.id} (${outer.cidr.text}); choose a free range, or give a size instead`,
            'cidr',
          ),
        );
    },
  );
}

function checkLayout(registry: Registry, vpc: Entry): Finding[] {
  if (vpc.subnets.some((subnet) => !subnet.retired))
    return [errorAt('layout', vpc, `${vpc.id} has both a layout and subnets; keep one of them`, 'layout')];
  const { subnets, problem } = expandLayout(registry, vpc);
  if (!subnets) return [errorAt('layout', vpc, problem, 'layout')];
  const resting = vpc.subnets.find(({ cidr }) => cidr && subnets.some((subnet) => overlaps(subnet.cidr, cidr)));
  if (resting)
    return [
      errorAt(
        'overlap',
        resting,
        `the layout of ${vpc.id} overlaps the retired subnet ${resting.id} (${resting.cidr?.text}); add the layout once that has been pruned`,
      ),
    ];
  return subnets.flatMap((subnet) => checkTagCount(vpc, subnet.tags)).slice(0, 1);
}

/** What AWS would refuse to build. */
export function checkVpcs(registry: Registry): Finding[] {
  const findings: Finding[] = [];
  for (const entry of registry.entries) {
    if (entry.subnets.length > 0) checkSubnets(registry, entry, findings);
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
