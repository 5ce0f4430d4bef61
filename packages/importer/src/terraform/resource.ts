import type { Locate } from '../json/file';
import { textOf, usableTags, type Json } from '../json/values';

/** One instance of a resource, from state or from a configuration. */
export interface Resource {
  type: string;
  name: string;
  /** From `count` or `for_each`. */
  key?: string;
  /** The address of its module. */
  module: string;
  isData?: boolean;
  /** In a configuration, an id is the reference to it. A plan has none for what it will create. */
  values: Json;
  locate: Locate;
}

export const VPC: RegExp = /^(aws_(default_)?vpc|awscc_ec2_vpc)$/;
export const FURTHER_BLOCK: RegExp = /^(aws_vpc_ipv[46]_cidr_block_association|awscc_ec2_vpc_cidr_block)$/;
export const SUBNET: RegExp = /^(aws_(default_)?subnet|awscc_ec2_subnet)$/;
export const IPAM: RegExp =
  /^aws_(vpc_ipam(_scope|_pool|_pool_cidr|_pool_cidr_allocation)?|ram_(resource|principal)_association)$/;
const SAYS_NOTHING = /^(this|main|default|sub|vpc|subnet|pool)$/;

export function isOfInterest(type: string): boolean {
  return [VPC, FURTHER_BLOCK, SUBNET, IPAM].some((pattern) => pattern.test(type));
}

/** Its Name tag, or else what the configuration calls it. A module's only VPC is usually "this". */
export function labelOf({ name, key, module, values }: Resource): string | undefined {
  const [, called, callKey] = /module\.([\w-]+)(?:\["?([^\]"]*)"?\])?$/.exec(module) ?? [];
  const words = SAYS_NOTHING.test(name) ? [called, callKey, key === '0' ? undefined : key] : [name, key];
  return textOf(usableTags(values.tags).Name) ?? textOf(words.filter(Boolean).join('-'));
}
