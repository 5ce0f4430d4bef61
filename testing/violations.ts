import { LIVE, NETWORK, plain, SHOP, TODAY, vpcs } from './fixtures';
import { ORGANIZATION } from './organization';
import { onBranch } from './scratch';
import { core } from './services';

const POLICY = `after: dev
policy:
  sizes: { largest: 20 }
  required_tags: { keys: [team], values: { note: [a] } }
  regions: { allowed: [eu-west-1] }
  naming: { pattern: "^prod-" }
  budget: { addresses: 1000 }
  headroom: { percent: 100, addresses: 1000000000 }
  min_zones: { zones: 2 }
  required_layout: { allowed: [web] }
  required_ipv6:
  service_ranges: { also: ["fd80::/16"] }
  public_space: {}
  external_principals: {}
  pool_isolation: {}
  organization_share: { severity: warning }
  principals: { allowed: [live] }
  protected: {}
  deletion_cap: { most: 0 }
  counterpart: {}
  public_subnets: {}
  required_flow_logs: {}
  nat_per_zone: {}
  cost_cap: { most: 30 }
  open_services: {}
  never_reach: { environments: [dev] }
`;

const peered = (name, n, peer) =>
  `${name}: { cidr: 172.${n}.0.0/24, peers: [${peer}], subnets: { a: { cidr: 172.${n}.0.0/26, zone: use1-az1, access: private } } }`;

/** Two VPCs of dev, of which one lists prod's as its peer. */
function records(listing) {
  const record = (name, i) =>
    `  ${name}: { cidr: 192.168.${i}.0/24, id: vpc-${i}, peers: [${name === listing ? 'live/us-east-1/stays' : ''}] }\n`;
  return `existing:\n${['first', 'second'].map(record).join('')}`;
}

/** A branch that breaks every built-in rule. */
export function breakingEveryRule() {
  const pools =
    '{ main: { environment: prod, cidrs: [172.0.0.0/8] }, six: { ipv6_pool: ipv6pool-ec2-1, cidrs: ["fd80::/48"] } }';
  const repo = onBranch(
    plain(
      pools,
      {
        'environments/prod.yaml': POLICY,
        [LIVE]: vpcs('old: { cidr: 172.16.0.0/24 }', peered('stays', 19, 'shop/us-east-1/first')),
        [SHOP]: records('first'),
      },
      ORGANIZATION,
    ),
  );
  const entries = vpcs(
    `old: { cidr: 172.16.0.0/24, retired: ${TODAY} }`,
    'new: { cidr: 172.17.0.0/16, tags: { note: "größe \\"x\\" 100%" } }',
    'wired: { cidr: 172.18.0.0/24, nat: single, subnets: { a: { cidr: 172.18.0.0/26, zone: use1-az1, access: public }, b: { cidr: 172.18.0.64/26, zone: use1-az2, access: private } } }',
    peered('stays', 19, 'shop/us-east-1/second'),
    'wide: { cidr: 172.32.0.0/24, blocks: { v6: { cidr: "fd80::/56" } } }',
  );
  return repo
    .write({ [LIVE]: entries + core('allow: anyone'), [SHOP]: records('second') })
    .replace(NETWORK, 'environment: prod,', 'environment: prod, share_with: [organization, "999999999999"],');
}
