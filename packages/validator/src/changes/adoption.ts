import { overlaps } from '@cadastre/cidr';
import { errorAt, isDefined, type Finding } from '@cadastre/ground';
import {
  identityOf,
  ipv6HalfOf,
  predecessorsIn,
  rangesOfSubnet,
  subnetsOf,
  type Entry,
  type Merged,
  type PlacedSubnet,
  type Registry,
} from '@cadastre/registry';

/** The entry under `existing` on the base that a VPC adopts: by its id, or else by its block, or by its name. */
function recordOf(vpc: Entry, records: readonly Entry[]): Entry | undefined {
  const nameless = records.filter(({ awsId }) => !awsId || !vpc.awsId);
  return (
    records.find(({ awsId }) => vpc.awsId && awsId === vpc.awsId) ??
    records.find((record) => identityOf(record, record) === identityOf(vpc, vpc)) ??
    nameless.find(({ id }) => vpc.awsId && id === vpc.id)
  );
}

const IF_STALE = 'if the record is wrong, correct that under existing first';

function* checkBlocks(vpc: Entry, record: Entry): Iterable<Finding> {
  if (!vpc.awsId) {
    const message = `${vpc.id} was under existing; to adopt it, give its "id", or a second VPC would be built on ${vpc.cidr?.text}`;
    return yield errorAt('adoption', vpc, message);
  }
  if (record.account.awsId !== vpc.account.awsId || record.region !== vpc.region)
    return yield errorAt(
      'adoption',
      vpc,
      `${vpc.awsId} is on record as ${record.id}; adopt it in that account and region or, ${IF_STALE}`,
      'id',
    );
  if (vpc.cidr && record.cidr?.text !== vpc.cidr.text)
    yield errorAt(
      'adoption',
      vpc,
      `${vpc.awsId} is on record with ${record.cidr?.text}, not ${vpc.cidr.text}; write "cidr: ${record.cidr?.text}" or, ${IF_STALE}`,
      'cidr',
    );
  for (const block of vpc.blocks) {
    const { cidr } = block;
    const known = cidr && record.blocks.find((other) => other.cidr && overlaps(other.cidr, cidr))?.cidr;
    if (known && known.text !== cidr.text)
      yield errorAt(
        'adoption',
        block,
        `${block.id} is on record as ${known.text}, not ${cidr.text}; write that or, ${IF_STALE}`,
        'cidr',
      );
  }
}

/** Why a subnet of the adopted VPC cannot stand where one is on record; nothing if it is that one, or clear of it. */
function clashOf(subnet: PlacedSubnet, known: PlacedSubnet): string | undefined {
  const hasItsId = subnet.awsId !== undefined && subnet.awsId === known.awsId;
  const touches = rangesOfSubnet(subnet).some((range) => rangesOfSubnet(known).some((other) => overlaps(range, other)));
  if (!hasItsId && !touches) return undefined;
  const place = ({ cidr, zone }: PlacedSubnet): string => (zone ? `${cidr.text} in ${zone}` : cidr.text);
  const isIt = subnet.cidr.text === known.cidr.text && (known.zone ?? subnet.zone) === subnet.zone;
  const isOnlyIpv6 = !hasItsId && !overlaps(subnet.cidr, known.cidr);
  if (isOnlyIpv6)
    return `would get ${subnet.ipv6?.text ?? subnet.cidr.text}, which ${known.name} has; list it under subnets with its CIDR, its zone and a free /64, or "ipv6: false"`;
  if (!isIt) {
    const remedy = subnet.tier
      ? 'adopt the VPC without this layout, as "cadastre adopt" does'
      : 'write that CIDR and zone, or choose a free range';
    return `(${place(subnet)}) clashes with ${known.name}, which is on record as ${place(known)}; ${remedy}`;
  }
  if (!subnet.tier && !subnet.awsId && known.awsId)
    return `is on record as ${known.awsId}; add "id: ${known.awsId}" to adopt it`;
  if (known.ipv6 && subnet.ipv6 && subnet.ipv6.text !== known.ipv6.text)
    return `would be renumbered from ${known.ipv6.text} to ${subnet.ipv6.text}; list it under subnets with its CIDR, its zone and "ipv6: ${known.ipv6.text}"`;
  return undefined;
}

function* checkSubnetsOf(head: Registry, base: Registry, vpc: Entry, record: Entry): Iterable<Finding> {
  const halves = new Map(record.subnets.map((subnet) => [subnet.id, ipv6HalfOf(record, subnet)]));
  const isHalf = ({ id }: PlacedSubnet): boolean => [...halves.values()].some((half) => half?.id === id);
  const recorded = subnetsOf(base, record)
    .filter((subnet) => !isHalf(subnet))
    .map((subnet) => ({ ...subnet, ipv6: subnet.ipv6 ?? halves.get(subnet.id)?.cidr }));
  for (const subnet of subnetsOf(head, vpc).filter(({ retired }) => !retired)) {
    const whole = recorded.find(({ ipv6 }) => ipv6?.text === subnet.cidr.text);
    const clash = whole
      ? `is the /64 of the dual-stack subnet ${whole.name}; remove it, and give that one "ipv6: ${subnet.cidr.text}"`
      : recorded.map((known) => clashOf(subnet, known)).find(isDefined);
    if (clash) yield errorAt('adoption', subnet, `${subnet.id} ${clash}`);
  }
}

/** Holds each VPC that a change adopts against what the base has on record for it. */
export function checkAdoptions(head: Registry, merged: Merged): Finding[] {
  const records = merged.claims
    .filter(({ before, after }) => before.claim.kind === 'existing' && after?.entry.kind !== 'existing')
    .map(({ before }) => before.entry);
  if (records.length === 0) return [];
  const before = predecessorsIn(merged);
  const isAdoption = (vpc: Entry): boolean =>
    before.get(vpc)?.entry.kind === 'existing' || (merged.isNew(vpc) && vpc.awsId !== undefined);
  return head.entries
    .filter((entry) => entry.kind === 'vpc' && isAdoption(entry))
    .flatMap((vpc) => {
      const record = recordOf(vpc, records);
      const findings = record ? [...checkBlocks(vpc, record)] : [];
      return record && findings.length === 0 ? [...checkSubnetsOf(head, merged.base, vpc, record)] : findings;
    });
}
