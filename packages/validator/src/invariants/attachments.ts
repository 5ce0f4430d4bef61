// How each VPC hangs on the hub. A default applies only where it can; the same key on a VPC where it cannot is an error.
import { overlaps } from '@cadastre/cidr';
import { errorAt, groupBy, listSome, suggest, warningAt, type Finding } from '@cadastre/ground';
import {
  attachmentOf,
  canAttach,
  hubOf,
  isEgress,
  NO_SEGMENT,
  routedBlocks,
  segmentAsked,
  sendsToEgress,
  wiringOf,
  type Attachment,
  type Entry,
  type Hub,
  type Registry,
  type Unattached,
  type Wiring,
} from '@cadastre/registry';
import { hasAllSubnets } from './wiring';

const SEGMENT = 'segment';

function whyUnattached(
  { network: { transit } }: Registry,
  vpc: Pick<Entry, 'region'>,
  environment: string,
  segment: string,
  reason: Unattached,
): string {
  const allowed = transit?.segments.get(segment)?.environments ?? [];
  const reasons: Record<Unattached, string> = {
    'no hub': 'network.yaml has no hub; add transit there, or remove the key',
    'unknown segment': `the hub has no such segment; ${suggest(segment, [...(transit?.segments.keys() ?? []), NO_SEGMENT])}`,
    'not allowed': `that is for VPCs of ${listSome(allowed) || 'no environment'}, and a VPC of ${environment} that joined it would reach everything that they do; choose a segment of ${environment}, or have the network team add ${environment} to its environments`,
    'no gateway': transit?.regions.has(vpc.region)
      ? `the hub's gateway in ${vpc.region} is retired; remove the key`
      : `the hub has no gateway in ${vpc.region}; have it added under transit.regions, or remove the key`,
    'not carried':
      'the hub carries none of its IPv4 blocks, which have to be in a pool of the scope private or public; have its range added under transit.ranges, or remove the key',
    'no subnet':
      'it has no routed IPv4 subnet to attach through that is private or public; give a subnet "access", use a layout whose tiers have it, or remove the key',
  };
  return reasons[reason];
}

/** A stage's default that could apply to no VPC at all is a mistake. */
function* checkDefaults(registry: Registry): Iterable<Finding> {
  const { transit } = registry.network;
  for (const stage of registry.environments.values()) {
    const { segment = NO_SEGMENT } = stage.vpcDefaults ?? {};
    const known = transit?.segments.get(segment);
    if (segment === NO_SEGMENT || known?.environments.includes(stage.id)) continue;
    const reason = known ? 'not allowed' : transit ? 'unknown segment' : 'no hub';
    const message = `${stage.id} puts its VPCs in "${segment}", but ${whyUnattached(registry, { region: '' }, stage.id, segment, reason)}`;
    yield errorAt(SEGMENT, stage, message, 'vpc_defaults', 'segment');
  }
}

function* checkEgress(vpc: Entry, wiring: Wiring | undefined): Iterable<Finding> {
  const refuse = (message: string, ...keys: string[]): Finding =>
    errorAt('egress', vpc, `${vpc.id} is the egress of ${vpc.region}, ${message}`, ...keys);
  const segment = vpc.wiring?.segment ?? NO_SEGMENT;
  if (segment !== NO_SEGMENT)
    yield refuse(`so it joins no segment, or every spoke would reach ${segment} through it; remove the key`, 'segment');
  if (wiring?.unattached === 'not carried')
    return yield refuse('but the hub carries none of its IPv4 blocks; add its range under transit.ranges');
  if (!wiring?.nats.length || !wiring.attachment)
    return yield refuse(
      'so it needs a NAT of its own and routed private subnets to attach through; write "nat: per-zone", with a layout that has private and public tiers',
      'nat',
    );
  const zones = wiring.attachment.subnets.map(({ zone }) => zone);
  const stranded = wiring.nats.find(
    ({ zone, subnet }) => !zones.includes(zone) || !canAttach(subnet, wiring.attachment?.blocks ?? []),
  );
  if (stranded)
    yield refuse(
      `but replies could not get from ${stranded.subnet.id} to the hub; give ${stranded.zone} a private and a public subnet in a block that the hub carries`,
    );
  if (vpc.wiring?.routes ?? vpc.wiring?.vpnGateway)
    yield refuse(
      'so every spoke would get to where its routes and its VPN gateway lead; remove those, and attach that network under transit.external',
      vpc.wiring?.routes ? 'routes' : 'vpn_gateway',
    );
}

function* checkChoice(
  vpc: Entry,
  { standing, subnets }: Wiring,
  { subnets: chosen, blocks, segment }: Attachment,
): Iterable<Finding> {
  // An egress VPC passes over a layout's tier that is meant for spokes.
  const marked = standing.filter(
    ({ attach, access, tier }) => attach && (segment !== undefined || access === 'private' || !tier),
  );
  for (const [zone, same] of groupBy(marked, (subnet) => subnet.zone)) {
    const passedOver = same.find((subnet) => !chosen.includes(subnet));
    if (!passedOver) continue;
    const why = same.some((subnet) => chosen.includes(subnet))
      ? `AWS takes one subnet in each zone, and ${zone} has another; keep it on one`
      : `${segment ? 'only a' : 'in an egress VPC only a private'} subnet with IPv4 that the hub carries, in a zone of the region itself, can; remove the key`;
    yield errorAt(
      SEGMENT,
      passedOver,
      `${passedOver.id} has "attach: true", but ${why}`,
      passedOver.at === vpc.at ? 'layout' : 'attach',
    );
  }
  const senders = subnets.filter(
    ({ access, cidr }) => access !== 'isolated' && blocks.some((block) => overlaps(block.cidr, cidr)),
  );
  const cutOff = segment ? senders.filter(({ zone }) => !chosen.some((subnet) => subnet.zone === zone)) : [];
  if (cutOff.length > 0)
    yield warningAt(
      SEGMENT,
      vpc,
      `${listSome(cutOff.map(({ id }) => id))} cannot send to the hub, as ${vpc.id} attaches through no subnet in the same zone; add one there with IPv4`,
    );
}

/** Its local route would hide that part of the hub, and replies to it would go to someone else. */
function* checkOtherBlocks(
  registry: Registry,
  { summaries }: Hub,
  vpc: Entry,
  { blocks, segment }: Attachment,
): Iterable<Finding> {
  for (const block of routedBlocks(registry, vpc)) {
    const isLeftOut = !blocks.includes(block) && (segment !== undefined || block.cidr.family === 'ipv4');
    const summary = isLeftOut ? summaries.find((range) => overlaps(range, block.cidr)) : undefined;
    if (summary)
      yield errorAt(
        'hub-overlap',
        block,
        `${block.id} (${block.cidr.text}) is not carried, but overlaps the hub's ${summary.text}; add it under transit.ranges, or give ${vpc.id} "segment: none"`,
      );
  }
}

function* checkWayOut(vpc: Entry, { nat, subnets }: Wiring, attachment: Attachment): Iterable<Finding> {
  const stranded =
    nat === 'hub'
      ? subnets.filter(
          (subnet) =>
            subnet.access === 'private' && subnet.cidr.family === 'ipv4' && !sendsToEgress(subnet, attachment),
        )
      : [];
  if (stranded.length > 0)
    yield warningAt(
      'wiring',
      vpc,
      `${listSome(
        stranded.map(({ id }) => id),
        3,
      )} cannot use the hub's egress, as the hub has no route back there; if that needs the internet, give ${vpc.id} a NAT of its own`,
      'nat',
    );
}

function* checkVpc(registry: Registry, vpc: Entry): Iterable<Finding> {
  const [hub, wiring] = [hubOf(registry), wiringOf(registry, vpc)];
  const outcome =
    vpc.kind === 'existing' ? attachmentOf(registry, vpc, []) : (wiring?.attachment ?? wiring?.unattached);
  const segment = vpc.wiring?.segment ?? NO_SEGMENT;
  if (vpc.kind === 'vpc' && isEgress(hub, vpc)) yield* checkEgress(vpc, wiring);
  else if (segment !== NO_SEGMENT && typeof outcome === 'string')
    yield errorAt(
      SEGMENT,
      vpc,
      `${vpc.id} asks for the segment "${segment}", but ${whyUnattached(registry, vpc, vpc.account.environment, segment, outcome)}`,
      'segment',
    );
  else if (segment !== NO_SEGMENT && !vpc.awsId && vpc.kind === 'existing')
    yield errorAt(SEGMENT, vpc, `${vpc.id} has a segment, but names no VPC; give its id`, 'segment');
  if (!hub || typeof outcome !== 'object') return;
  yield* checkOtherBlocks(registry, hub, vpc, outcome);
  if (wiring) yield* [...checkChoice(vpc, wiring, outcome), ...checkWayOut(vpc, wiring, outcome)];
}

export function* checkAttachments(registry: Registry): Iterable<Finding> {
  yield* checkDefaults(registry);
  const hub = hubOf(registry);
  // An unknown account has its own error.
  if (registry.network.transit && !hub) return;
  const isConcerned = (entry: Entry): boolean =>
    hub ? segmentAsked(registry, entry) !== undefined || isEgress(hub, entry) : entry.wiring?.segment !== undefined;
  for (const vpc of registry.entries) {
    const findings = isConcerned(vpc) && vpc.cidr && !vpc.retired ? [...checkVpc(registry, vpc)] : [];
    if (findings.length > 0 && hasAllSubnets(registry, vpc)) yield* findings;
  }
}
