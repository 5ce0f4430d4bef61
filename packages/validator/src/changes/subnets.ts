import { errorAt, warningAt, type Finding } from '@cadastre/ground';
import {
  besideLayout,
  blockAround,
  expandLayout,
  pinnedIpv6,
  subnetsOf,
  type Entry,
  type Merged,
  type Registry,
  type Subnet,
} from '@cadastre/registry';

export function* checkKeptSubnet(
  head: Registry,
  merged: Merged,
  was: Subnet,
  is: Subnet,
  vpc: Entry,
): Iterable<Finding> {
  if (was.zone !== is.zone) {
    const message = `the merged subnet ${is.id} is in ${was.zone} and cannot move; put the zone back, and add another subnet`;
    yield errorAt('fixed-value', is, message, 'zone');
  }
  const range = pinnedIpv6(was);
  const block = range && blockAround(vpc, range);
  if (!range || !block || block.retired || is.retired || is.ipv6 === false || is.ipv6 === true) return;
  if (was.cidr && merged.isUnbuiltIpv6(vpc, { cidr: was.cidr, zone: was.zone }, range)) return;
  const now = subnetsOf(head, vpc).find(({ cidr }) => cidr.text === is.cidr?.text)?.ipv6;
  if (now?.text === range.text) return;
  const message = `${is.id} is merged with ${range.text}, and a merged block never moves; put "ipv6: ${range.text}" back, or write "ipv6: false" to give it up`;
  yield errorAt('block-moved', is, message, 'ipv6');
}

/** A removed subnet lives on as the slot that has its CIDR and zone. Nothing if there is none. */
export function checkTakenOver(head: Registry, vpc: Entry | undefined, subnet: Subnet): Finding[] | undefined {
  const slots = vpc && !subnet.retired ? expandLayout(head, vpc).subnets : undefined;
  const slot = slots?.find(({ cidr, zone }) => cidr.text === subnet.cidr?.text && zone === subnet.zone);
  if (!vpc || !slot) return undefined;
  const range = pinnedIpv6(subnet);
  if (!range || slot.ipv6?.text === range.text || slot.refusesIpv6) return [];
  const message = `${subnet.id} has ${range.text}, and its slot would have ${slot.ipv6?.text ?? 'none'}; keep it under subnets, where it lends the slot its own /64`;
  return [errorAt('block-moved', vpc, message, 'layout')];
}

/** The /64 of a slot that is written out stays in AWS, so git has to go on knowing it. */
export function checkWrittenOut(head: Registry, merged: Merged): Finding[] {
  return merged.claims.flatMap(({ before, after }) => {
    if (before.claim.kind !== 'vpc' || !before.claim.layout || after?.claim.kind !== 'vpc') return [];
    const [slots, vpc] = [expandLayout(merged.base, before.claim).subnets ?? [], after.claim];
    const unstated = besideLayout(vpc, expandLayout(head, vpc).subnets ?? []).filter(
      ({ ipv6, retired }) => ipv6 === undefined && !retired,
    );
    return unstated.flatMap((subnet) => {
      const range = slots.find(({ cidr }) => cidr.text === subnet.cidr?.text)?.ipv6;
      if (!range || blockAround(vpc, range)?.retired) return [];
      return [
        warningAt(
          'dual-stack',
          subnet,
          `${subnet.id} keeps ${range.text} from its layout; run "cadastre allocate" to pin that`,
        ),
      ];
    });
  });
}
