import { textFiles } from '@cadastre/ground';
import { loadRegistry } from '@cadastre/registry';

export const TODAY = '2026-12-20';
export const NETWORK = 'environments/network.yaml';
export const SHOP = 'accounts/shop/us-east-1.yaml';
export const BLOG = 'accounts/blog/us-east-1.yaml';
export const LIVE = 'accounts/live/us-east-1.yaml';
export const IDS = { hub: '100000000000', shop: '222222222222', blog: '333333333333', live: '444444444444' };

const ZONES = 'regions:\n  us-east-1: { zones: [use1-az1, use1-az2, use1-az4] }\n';

const accounts = {
  'environments/dev.yaml': '',
  'environments/prod.yaml': 'after: dev\n',
  'accounts/shop/account.yaml': `id: "${IDS.shop}"\nenvironment: dev\nowner: "@example/shop"\n`,
  'accounts/blog/account.yaml': `id: "${IDS.blog}"\nenvironment: dev\nowner: "@example/blog"\n`,
  'accounts/live/account.yaml': `id: "${IDS.live}"\nenvironment: prod\nowner: "@example/shop"\n`,
};

/** A registry without IPAM: shop and blog in dev, live in prod. */
export function plain(pools = '{ main: { cidrs: [10.60.0.0/16] } }', files = {}, more = '') {
  return { ...accounts, [NETWORK]: `format: 1\n${ZONES}${more}pools: ${pools}\n`, ...files };
}

export const IPAM_POOLS = `
  corp:
    cidrs: [10.0.0.0/8]
    pools:
      dev:
        region: us-east-1
        environment: dev
        cidrs: [10.60.0.0/16]
        share_with: [shop, blog]
      prod:
        region: us-east-1
        environment: prod
        cidrs: [10.70.0.0/16]
        share_with: [live]`;

/** The same accounts with an IPAM in hub, whose home is not the pools' locale. */
export function withIpam(files = {}, pools = IPAM_POOLS, more = '') {
  const hub = { 'accounts/hub/account.yaml': `id: "${IDS.hub}"\nenvironment: network\nowner: "@example/network"\n` };
  return plain(pools, { ...hub, ...files }, `ipam: { account: hub, home_region: eu-west-1 }\n${more}`);
}

export function vpcs(...entries) {
  return `vpcs:\n${entries.map((entry) => `  ${entry}\n`).join('')}`;
}

export function load(texts) {
  return loadRegistry(textFiles(texts));
}

export const rulesOf = (findings) => findings.map(({ rule }) => rule);
export const summaryOf = ({ changes }) => changes.map(({ action, kind, id }) => `${action} ${kind} ${id}`);
export const errorsOf = (findings) => findings.filter(({ severity }) => severity === 'error');

/** A module's files: its working copy, and a release of each layout given. */
export function layoutModule(name, ...layouts) {
  const releases = layouts.map((text) => [`modules/${name}/releases/${/version: (\S+)/.exec(text)[1]}.yaml`, text]);
  return { [`modules/${name}/layout.yaml`]: layouts.at(-1), ...Object.fromEntries(releases) };
}

export function layout(version, tiers = '[{ name: app, bits: 3 }, { name: data, bits: 5 }]', zones = 2, maxZones = 4) {
  return `version: ${version}\nzones: ${zones}\nmax_zones: ${maxZones}\ntiers: ${tiers}\n`;
}
