import { listOf, textOf, type Json } from '../json/values';
import type { Resource } from './resource';

const SOURCE = /terraform-aws-modules\/(vpc\/aws|terraform-aws-vpc)(?![\w-]*\/\/)|aws-ia\/(vpc\/aws|terraform-aws-vpc)/;

/** terraform-aws-modules/vpc, without its submodules, and aws-ia/vpc. */
export function callsVpcModule({ source }: Json): boolean {
  return SOURCE.test(textOf(source)?.replace('.git', '') ?? '');
}

/** A list that cannot be resolved counts as one block that cannot. */
const membersOf = (list: unknown): unknown[] => (typeof list === 'symbol' ? [list] : listOf(list));

/** The resources that such a call makes. `call` has the module's arguments as its values. */
export function resourcesOfVpcModule(call: Resource): Resource[] {
  const { values } = call;
  if (values.create_vpc === false) return [];
  const part = (type: string, name: string, cidr_block: unknown, key?: string): Resource => ({
    ...call,
    type,
    name,
    key,
    values: { cidr_block, vpc_id: values.id },
  });
  const tiers = Object.keys(values).flatMap((argument) => /^(\w+)_subnets$/.exec(argument)?.[1] ?? []);
  return [
    {
      ...call,
      type: 'aws_vpc',
      values: { ...values, cidr_block: values.cidr ?? values.cidr_block, tags: { Name: values.name } },
    },
    ...membersOf(values.secondary_cidr_blocks).map((block) =>
      part('aws_vpc_ipv4_cidr_block_association', call.name, block),
    ),
    ...tiers.flatMap((tier) =>
      membersOf(values[`${tier}_subnets`]).map((block, i) => part('aws_subnet', tier, block, `${i}`)),
    ),
  ];
}
