// Generated registries, five entries to a file.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const REGIONS = ['us-east-1', 'us-west-2', 'eu-west-1', 'eu-central-1'];
const STAGES = ['dev', 'staging', 'prod'];
const POLICY = `policy:
  sizes: { largest: 16, smallest: 28 }
  required_tags: { keys: [service, cost-center] }
  regions: { allowed: [${REGIONS.join(', ')}] }
`;

const dotted = (address) => [24, 16, 8, 0].map((shift) => (address >>> shift) & 255).join('.');
const TEN = 10 * 2 ** 24;

export function write(folder, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

const stageFiles = () =>
  Object.fromEntries(
    STAGES.map((stage, i) => [`environments/${stage}.yaml`, `after: ${STAGES[i - 1] ?? 'network'}\n${POLICY}`]),
  );
const accountFile = (n, stage) =>
  `id: "${200000000000 + n}"\nenvironment: ${stage}\nowner: "@example/team-${n % 50}"\ntags: { cost-center: "${4000 + (n % 50)}" }\n`;

/** Pinned blocks in twelve pools, with three policy rules set. `more` are further lines of each entry, and an account has a file for `regionsEach` regions. */
export function pinned(count, { size = 27, more = '', regionsEach = 1 } = {}) {
  const files = stageFiles();
  const used = new Map();
  const startOf = (region, stage) => TEN + region * 2 ** 22 + stage * 2 ** 20;
  for (let file = 0; file * 5 < count; file++) {
    const [account, region] = [Math.floor(file / regionsEach), file % REGIONS.length];
    const stage = account % STAGES.length;
    const pool = `corp/${REGIONS[region]}/${STAGES[stage]}`;
    const vpcs = [0, 1, 2, 3, 4].map((i) => {
      const index = used.set(pool, (used.get(pool) ?? -1) + 1).get(pool);
      return `  vpc-${i}:\n    size: ${size}\n    pool: ${pool}\n    cidr: ${dotted(startOf(region, stage) + index * 2 ** (32 - size))}/${size}\n    tags: { service: svc-${file % 97} }\n${more}`;
    });
    files[`accounts/team-${account}/account.yaml`] = accountFile(account, STAGES[stage]);
    files[`accounts/team-${account}/${REGIONS[region]}.yaml`] = `vpcs:\n${vpcs.join('')}`;
  }
  const leaves = (region) =>
    STAGES.map(
      (name, stage) => `          ${name}: { environment: ${name}, cidrs: [${dotted(startOf(region, stage))}/12] }\n`,
    ).join('');
  const regions = REGIONS.map(
    (name, region) =>
      `      ${name}:\n        region: ${name}\n        cidrs: [${dotted(startOf(region, 0))}/10]\n        pools:\n${leaves(region)}`,
  );
  return {
    ...files,
    'environments/network.yaml': `format: 1\ndefault_vpcs: false\npools:\n  corp:\n    cidrs: [10.0.0.0/8]\n    pools:\n${regions.join('')}`,
  };
}

/** Open requests of four sizes for one pool, which a reserved range in every 64th place has cut into pieces. */
export function fragmented(count, family) {
  const six = family === 'ipv6';
  const holes = Array.from({ length: 2000 }, (_, i) =>
    six
      ? `"fd80:0:${(i * 4 + 1).toString(16)}:${((i % 250) + 1).toString(16)}00::/60"`
      : `${dotted(TEN + i * 4096 + (i % 250) * 16)}/28`,
  );
  const files = {
    ...stageFiles(),
    'environments/network.yaml': `format: 1\ndefault_vpcs: false\nreserved:\n  holes: { cidrs: [${holes.join(', ')}] }\npools:\n  main: { cidrs: ["${six ? 'fd80::/24' : '10.0.0.0/8'}"] }\n`,
  };
  for (let file = 0; file * 5 < count; file++) {
    const account = Math.floor(file / REGIONS.length);
    const size = (i) => (six ? `${48 + 4 * ((file + i) % 4)}\n    family: ipv6` : 23 + ((file + i) % 4));
    const requests = [0, 1, 2, 3, 4].map(
      (i) => `  block-${i}:\n    size: ${size(i)}\n    tags: { service: svc-${file % 97} }\n`,
    );
    files[`accounts/team-${account}/account.yaml`] = accountFile(account, 'dev');
    files[`accounts/team-${account}/${REGIONS[file % REGIONS.length]}.yaml`] =
      `${six ? 'reservations' : 'vpcs'}:\n${requests.join('')}`;
  }
  return files;
}

/** Accounts that each have a few VPCs from one shared IPAM pool. */
export function fleet(accounts, vpcsEach) {
  const files = {
    'environments/network.yaml': `format: 1\norganization: { id: o-a1b2c3d4e5, management_account: "111111111111" }\nipam: { account: hub, home_region: us-east-1 }
pools:\n  main: { region: us-east-1, cidrs: [10.0.0.0/8], share_with: [organization] }\n`,
    'environments/dev.yaml': '',
    'accounts/hub/account.yaml': 'id: "100000000000"\nenvironment: network\nowner: network\n',
  };
  for (let n = 0; n < accounts; n++) {
    files[`accounts/team-${n}/account.yaml`] = accountFile(n, 'dev');
    files[`accounts/team-${n}/us-east-1.yaml`] =
      `vpcs:\n${Array.from({ length: vpcsEach }, (_, i) => `  vpc-${i}: { cidr: ${dotted(TEN + (n * 8 + i) * 256)}/24 }\n`).join('')}`;
  }
  return files;
}

const LAYOUT = `version: 1.0.0
zones: 2
tiers:
  - { name: app, bits: 2, access: private }
  - { name: edge, bits: 3, access: public }
  - { name: data, bits: 3, access: isolated }
`;
const LAYOUT_FILES = { 'modules/small/layout.yaml': LAYOUT, 'modules/small/releases/1.0.0.yaml': LAYOUT };

/** Accounts with one wired VPC each, on a hub and from an IPAM, dealt out to these stages in turn. */
export function wiredFleet(accounts, stages) {
  const files = fleet(accounts, 0);
  files['environments/network.yaml'] += `regions: { us-east-1: { zones: [use1-az1, use1-az2] } }
transit:
  account: hub
  regions: { us-east-1: {} }
  segments: { ${stages.map((stage) => `${stage}: { reaches: [${stage}] }`).join(', ')} }
`;
  for (const [i, stage] of stages.entries())
    files[`environments/${stage}.yaml`] =
      `after: ${stages[i - 1] ?? 'network'}\nmodules: { small: 1.0.0 }\nvpc_defaults: { segment: ${stage}, dns_hostnames: true }\n`;
  for (let n = 0; n < accounts; n++) {
    files[`accounts/team-${n}/account.yaml`] = accountFile(n, stages[n % stages.length]);
    files[`accounts/team-${n}/us-east-1.yaml`] =
      `vpcs:\n  main: { cidr: ${dotted(TEN + n * 256)}/24, layout: small }\n`;
  }
  return { ...files, ...LAYOUT_FILES };
}

/** Pinned /24s with a layout, each attached to a hub in four regions, in its stage's segment and with central egress. */
export function attached(count) {
  const files = pinned(count, { size: 24, more: '    layout: small\n', regionsEach: REGIONS.length });
  const zonesOf = (region) => [1, 2].map((zone) => `${region.replace(/^(\w\w)-(\w)\w*-/, '$1$2')}-az${zone}`);
  const hub = `regions:\n${REGIONS.map((region) => `  ${region}: { zones: [${zonesOf(region)}] }\n`).join('')}
quotas: { routes_per_transit_gateway: 100000 }
transit:
  account: hub
  regions: { ${REGIONS.map((region) => `${region}: { egress: hub/${region}/egress }`).join(', ')} }
  segments:
${STAGES.map((stage) => `    ${stage}: { reaches: [${stage}, shared] }\n`).join('')}    shared: { environments: [network] }
`;
  files['environments/network.yaml'] += hub;
  for (const stage of STAGES)
    files[`environments/${stage}.yaml`] += `modules: { small: 1.0.0 }\nvpc_defaults: { segment: ${stage}, nat: hub }\n`;
  files['environments/prod.yaml'] = files['environments/prod.yaml'].replace(
    'policy:\n',
    'policy:\n  never_reach: { environments: [dev] }\n',
  );
  files['accounts/hub/account.yaml'] = 'id: "100000000000"\nenvironment: network\nowner: network\n';
  for (const [i, region] of REGIONS.entries()) {
    const block = (n) => `cidr: ${dotted(TEN + i * 2 ** 22 + 3 * 2 ** 20 + n * 256)}/24, layout: small@1.0.0`;
    files[`accounts/hub/${region}.yaml`] =
      `vpcs:\n  egress: { ${block(0)}, nat: per-zone }\n  shared: { ${block(1)}, segment: shared }\n`;
  }
  return { ...files, ...LAYOUT_FILES };
}
