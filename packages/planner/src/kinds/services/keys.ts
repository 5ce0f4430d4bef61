// The keys of the parts of services and service networks. Tags in AWS hold some, so they are a stored format.

export const latticeShareKey = (whole: string): string => `${whole} share`;

/** AWS can change neither of the two. */
export const listenerKey = (service: string, protocol: string, port: number): string =>
  `${service} listener ${protocol} ${port}`;

export const targetGroupKey = (service: string, name: string): string => `${service} targets ${name}`;

/** `member` is the key of a service or a VPC. */
export const joinKey = (member: string, network: string): string => `${member} in ${network}`;

/** What the names of the registry's target groups start with. */
export const TARGET_GROUP_PREFIX: string = 'to-';

/** The account, region and name in the key of a service or a service network. */
export function latticePlace(key: string): { account: string; region: string; name: string } {
  const [, account = '', region = '', name = ''] = key.split(' ');
  return { account, region, name };
}
