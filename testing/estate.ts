import { layout, layoutModule, LIVE, NETWORK, plain, SHOP, TODAY, vpcs, withIpam } from './fixtures';

const POOLS = `
  corp:
    cidrs: [10.0.0.0/8] #gone
    pools:
      dev:
        region: us-east-1
        environment: dev
        cidrs: [10.60.0.0/16, 10.61.0.0/16] #gone
        share_with: [shop]
  six:
    scope: lab
    region: us-east-1
    cidrs: ["fd80:1::/48"] #gone
    share_with: [shop]
`;

/** One of every kind of resource, and the same registry with all of it retired. */
export function estate(ipam) {
  const v6 = ipam ? 'v6: { pool: six, cidr: "fd80:1::/56" }' : 'v6: { size: 56, source: amazon }';
  const files = {
    ...layoutModule('web', layout('1.0.0', '[{ name: app, bits: 3 }]', 1)),
    [SHOP]: `vpcs:\n  a:\n    cidr: 10.60.0.0/20 #gone\n    layout: web@1.0.0\n    blocks: { more: { cidr: 10.61.0.0/24 }, ${v6} }\nreservations:\n  r:\n    cidr: 10.60.16.0/24 #gone\n`,
    ...(!ipam && { [LIVE]: vpcs('b:\n    cidr: 10.70.0.0/24 #gone') }),
  };
  const built = ipam ? withIpam(files, POOLS) : plain('{ main: { cidrs: [10.0.0.0/8] } }', files);
  const retire = (text) => text.replace(/^( +)(.*) #gone$/gm, `$1$2\n$1retired: ${TODAY}`);
  const retired = Object.fromEntries(Object.entries(built).map(([path, text]) => [path, retire(text)]));
  retired[NETWORK] = retired[NETWORK].replace('ipam: {', `ipam: { retired: ${TODAY},`);
  return { built, retired };
}
