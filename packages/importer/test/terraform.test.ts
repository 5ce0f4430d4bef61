import { APPLY, cloud, IDS, NETWORK, plain, rulesOf, Scratch, SHOP, withIpam } from '@testing';
import { describe, expect, it } from 'vitest';
import { imported, json, kindsOf, nextIn, notesOf, scopesOf } from './helpers';

describe('a configuration', () => {
  const call = (name, ...lines) =>
    `module "${name}" {\n  top_name = "${name}"\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;
  const TOP = 'top_cidr = ["10.20.0.0/14"]';
  const allocation = (pool, ...lines) =>
    `resource "aws_vpc_ipam_pool_cidr_allocation" "office" {\n  ipam_pool_id = ${pool}\n${lines.join('\n')}\n}\n`;

  it('has its allocations reserved, so that no pool is put over them', async () => {
    const { scratch, entries } = await imported({
      'main.tf':
        call('ipam', TOP, 'pool_configurations = { east = { netmask_length = 16 } }') +
        allocation('module.ipam.pool_level_0.id', 'cidr = "10.20.0.0/20"'),
    });
    expect(entries).toContainEqual(expect.objectContaining({ kind: 'reserved', cidr: '10.20.0.0/20', line: 8 }));
    expect((await scratch.ok('export')).pools).toContainEqual(
      expect.objectContaining({ id: 'ipam/east', cidrs: ['10.21.0.0/16'] }),
    );
  });

  it('keeps two scopes apart, each with its own allocations', async () => {
    const { scratch, findings } = await imported({
      'main.tf':
        call('one', TOP) +
        call('two', TOP, 'ipam_scope_id = local.scope') +
        'locals { scope = aws_vpc_ipam_scope.lab.id }\n' +
        allocation(
          'module.two.pool_level_0.id',
          'for_each = { a = "10.20.0.0/20", b = "10.20.16.0/20" }',
          'cidr = each.value',
        ),
    });
    expect([await scopesOf(scratch), findings]).toEqual([
      { one: 'private', two: 'lab', 'office-a': 'lab', 'office-b': 'lab' },
      [],
    ]);
    expect([(await scratch.ok('free', 'one')).free, await nextIn(scratch, 'two', 20)]).toEqual([
      ['10.20.0.0/14'],
      '10.20.32.0/20',
    ]);
  });

  it.each([
    ['the default of the other', 'module.one.ipam_info.private_default_scope_id', '10.40', 'private', []],
    ['an id that overlaps nothing', '"ipam-scope-0a"', '10.40', 'private', ['scope']],
    ['an id that overlaps', '"ipam-scope-0a"', '10.20', 'ipam-scope-0a', ['scope']],
    ['a variable that overlaps', 'var.lab', '10.20', 'lab', ['scope']],
    ['an IPAM of its own', 'null', '10.20', 'two', ['scope']],
    ['an id that the registry names', '"ipam-scope-0b"', '10.40', 'named', []],
  ])('takes a scope that is %s', async (_, id, range, scope, rules) => {
    const registry = withIpam({}, '{}');
    registry[NETWORK] = registry[NETWORK].replace('eu-west-1', 'eu-west-1, scopes: { named: ipam-scope-0b }');
    const files = { 'main.tf': call('two', TOP.replace('10.20', range), `ipam_scope_id = ${id}`) + call('one', TOP) };
    if (id === 'null') files['main.tf'] = call('one', TOP) + call('two', TOP);
    const { scratch, findings } = await imported(files, [], registry);
    expect([await scopesOf(scratch), rulesOf(findings)]).toEqual([{ one: 'private', two: scope }, rules]);
  });

  it.each([
    'resource "aws_vpc" "a" { cidr_block = cidrsubnet("10.20.0.0/14", 2, 0) }',
    allocation('module.ipam.pool_level_0.id', 'netmask_length = 20'),
  ])('lets no pool serve unasked that may hold the unknown block of %s', async (text) => {
    const { scratch } = await imported({ 'main.tf': call('ipam', TOP) + text });
    expect((await scratch.json('request', 'shop', 'us-east-1', 'x', '--size', '24')).code).toBe(1);
  });

  it('keeps a scope where an earlier import has put it, and tells the IPAM its id', async () => {
    const two = call('two', TOP, 'ipam_scope_id = "ipam-scope-0a"');
    const { scratch } = await imported({ 'main.tf': call('one', TOP) + two }, [], plain('{}'));
    scratch.write({ 'main.tf': two + allocation('module.two.pool_level_0.id', 'cidr = "10.20.0.0/20"') });
    expect((await scratch.ok('import', 'main.tf')).entries).toMatchObject([{ id: 'office', scope: 'ipam-scope-0a' }]);
    const withIds = await imported({ 'main.tf': call('one', TOP) + two }, [], withIpam({}, '{}'));
    expect(withIds.scratch.read(NETWORK)).toMatch(/scopes: \{ ?ipam-scope-0a: ipam-scope-0a/);
  });

  it('puts a pool in the place of its reserved copy, and says what a recorded pool lacks', async () => {
    const registry = plain('{}', {}, 'reserved: { one: { cidrs: [10.20.0.0/14] } }\n');
    const { scratch } = await imported({ 'main.tf': call('one', TOP) }, [], registry);
    expect(await nextIn(scratch, 'one', 20)).toBe('10.20.0.0/20');
    scratch.write({ 'main.tf': call('one', TOP.replace(']', ', "10.40.0.0/14"]')) });
    expect((await scratch.ok('import', 'main.tf')).findings[1].message).toMatch(
      /^10.40.0.0\/14 .* append it to its cidrs/,
    );
  });

  it('keeps the reserved range of an allocation that a VPC of its name uses', async () => {
    const text = `${allocation('var.pool', 'cidr = "10.1.0.0/16"')}resource "aws_vpc" "office" { cidr_block = "10.1.0.0/16" }`;
    const { scratch } = await imported({ 'main.tf': text });
    expect(await scratch.ok('import', 'main.tf', '--account', 'shop', '--region', 'us-east-1')).toMatchObject({
      entries: [{ kind: 'existing' }],
      replaced: [],
    });
  });

  it("files a VPC by its provider, and reads the common module's", async () => {
    const text = `
      provider "aws" {
        region              = "us-east-2"
        allowed_account_ids = ["${IDS.live}"]
      }
      provider "aws" {
        alias  = "blog"
        region = "eu-west-1"
        assume_role { role_arn = "arn:aws:iam::${IDS.blog}:role/deploy" }
      }
      resource "aws_vpc" "a" { cidr_block = "10.1.0.0/16" }
      resource "aws_vpc" "b" {
        provider   = aws.blog
        cidr_block = "10.2.0.0/16"
      }
      module "vpc" {
        source                = "terraform-aws-modules/vpc/aws"
        providers             = { aws = aws.blog }
        name                  = "c"
        cidr                  = "10.3.0.0/16"
        secondary_cidr_blocks = ["10.4.0.0/16"]
        private_subnets       = ["10.4.1.0/24"]
      }
      module "endpoints" { source = "terraform-aws-modules/vpc/aws//modules/vpc-endpoints" }`;
    const result = await imported({ 'main.tf': text }, ['--account', 'shop', '--region', 'us-east-1']);
    expect([kindsOf(result), result.findings]).toEqual([
      [
        'existing live/us-east-2/a 10.1.0.0/16',
        'existing blog/eu-west-1/b 10.2.0.0/16',
        'existing blog/eu-west-1/c 10.3.0.0/16',
        'block blog/eu-west-1/c/ipv4 10.4.0.0/16',
        'subnet blog/eu-west-1/c/private-0 10.4.1.0/24',
      ],
      [],
    ]);
  });

  it("takes tfvars in Terraform's order, and says where two deployments compete", async () => {
    const vars = (n) => `cidr = "10.${n}.0.0/16"`;
    const scratch = new Scratch({
      'tf/main.tf': 'resource "aws_vpc" "a" { cidr_block = var.cidr }',
      'tf/a.auto.tfvars': vars(1),
      'tf/terraform.tfvars': vars(2),
    });
    const preview = async (...more) => {
      const { entries, findings } = await scratch.ok('import', 'tf', ...more, '--dry-run');
      return [entries[0].cidr, findings.filter(({ rule }) => rule === 'overruled').map(({ file }) => file)];
    };
    expect(await preview()).toEqual(['10.1.0.0/16', []]);
    scratch.write({ 'tf/dev.tfvars': vars(3), 'tf/prod.tfvars': vars(4) });
    expect([await preview(), await preview('./tf/dev.tfvars')]).toEqual([
      ['10.4.0.0/16', ['tf/dev.tfvars']],
      ['10.3.0.0/16', ['tf/prod.tfvars']],
    ]);
  });

  it("gives the provider's own pools and VPCs", async () => {
    const result = await imported(
      {
        'main.tf': `
          resource "aws_vpc_ipam_pool" "east" {
            source_ipam_pool_id = aws_vpc_ipam_pool.top.id
            locale              = "us-east-1"
          }
          resource "aws_vpc_ipam_pool" "top" { ipam_scope_id = aws_vpc_ipam.a.private_default_scope_id }
          resource "aws_vpc_ipam_pool_cidr" "all" {
            for_each     = toset(["10.0.0.0/12", "10.16.0.0/12"])
            ipam_pool_id = aws_vpc_ipam_pool.top.id
            cidr         = each.key
          }
          resource "aws_vpc_ipam_pool_cidr" "east" {
            ipam_pool_id = aws_vpc_ipam_pool.east.id
            cidr         = "10.0.0.0/14"
          }
          resource "aws_vpc" "chosen" { ipv4_ipam_pool_id = aws_vpc_ipam_pool.east.id }
          resource "aws_vpc" "web" { cidr_block = "172.16.0.0/16" }
          resource "aws_subnet" "app" {
            count      = 1
            vpc_id     = aws_vpc.web.id
            cidr_block = "172.16.\${count.index}.0/24"
          }
          resource "aws_subnet" "off" {
            count      = 0
            cidr_block = "172.16.9.0/24"
          }`,
      },
      ['--account', 'shop', '--region', 'us-east-1'],
    );
    expect([kindsOf(result), notesOf(result)]).toEqual([
      [
        'pool top 10.0.0.0/12',
        'pool top 10.16.0.0/12',
        'existing shop/us-east-1/web 172.16.0.0/16',
        'pool top/east 10.0.0.0/14',
        'subnet shop/us-east-1/web/app-0 172.16.0.0/24',
      ],
      ['opt-in 14', 'not-imported 16', 'not-imported 25'],
    ]);
  });
});

describe('state', () => {
  const arn = (id, region = 'eu-west-1', account = IDS.blog) => `arn:aws:ec2:${region}:${account}:${id}`;
  const resource = (module, type, name, values, more = {}) => ({
    module,
    type,
    name,
    values,
    mode: 'managed',
    ...more,
  });
  const pool = (name, id, more) =>
    resource('', 'aws_vpc_ipam_pool', name, {
      id,
      arn: arn(id),
      locale: 'None',
      allocation_min_netmask_length: 0,
      ...more,
    });
  const range = (ipam_pool_id, cidr) => resource('', 'aws_vpc_ipam_pool_cidr', 'all', { id: cidr, ipam_pool_id, cidr });
  const RESOURCES = [
    resource('module.shop', 'aws_subnet', 'app', {
      id: 'subnet-1',
      vpc_id: 'vpc-1',
      cidr_block: '100.64.0.0/24',
      ipv6_cidr_block: '',
      availability_zone_id: 'euw1-az1',
    }),
    resource('module.shop', 'aws_vpc_ipv4_cidr_block_association', 'this', {
      id: 'a-1',
      vpc_id: 'vpc-1',
      cidr_block: '100.64.0.0/16',
    }),
    resource('module.shop', 'aws_vpc', 'this', {
      id: 'vpc-1',
      arn: arn('vpc/vpc-1'),
      cidr_block: '10.0.0.0/20',
      ipv6_cidr_block: '2600:1f18::/56',
      ipv4_ipam_pool_id: 'ipam-pool-2',
    }),
    resource('', 'aws_vpc', 'seen', { id: 'vpc-1', cidr_block: '10.0.0.0/20' }, { mode: 'data' }),
    resource('', 'aws_vpc_ipam_scope', 'lab', { id: 'ipam-scope-2', is_default: false }),
    pool('west', 'ipam-pool-2', {
      ipam_scope_id: 'ipam-scope-2',
      source_ipam_pool_id: 'ipam-pool-1',
      locale: 'eu-west-1',
    }),
    pool('top', 'ipam-pool-1', { ipam_scope_id: 'ipam-scope-2', source_ipam_pool_id: '' }),
    pool('six', 'ipam-pool-3', { ipam_scope_type: 'public', locale: 'eu-west-1' }),
    range('ipam-pool-1', '10.0.0.0/8'),
    range('ipam-pool-2', '10.0.0.0/16'),
    range('ipam-pool-3', '2600:1f18::/48'),
    resource('', 'aws_vpc_ipam_pool_cidr_allocation', 'vpn', {
      id: 'alloc-1',
      ipam_pool_id: 'ipam-pool-2',
      cidr: '10.0.16.0/20',
    }),
    resource('', 'aws_ram_resource_association', 'r', {
      id: 'r',
      resource_arn: arn('ipam-pool-2'),
      resource_share_arn: 'share',
    }),
    resource('', 'aws_ram_principal_association', 'p', { id: 'p', principal: IDS.blog, resource_share_arn: 'share' }),
  ];
  const stored = (resources, more) =>
    json({
      version: 4,
      terraform_version: '1.9.0',
      resources: resources.map(({ values, marks, ...rest }) => ({
        ...rest,
        instances: [{ attributes: values, sensitive_attributes: marks?.map((value) => [{ type: 'get_attr', value }]) }],
      })),
      ...more,
    });
  const modules = (resources) => {
    const of = (address) =>
      resources
        .filter(({ module }) => module === address)
        .map(({ marks = [], ...rest }) => ({
          ...rest,
          sensitive_values: Object.fromEntries(marks.map((name) => [name, true])),
        }));
    return {
      root_module: {
        resources: of(''),
        child_modules: [{ child_modules: [{ address: 'module.shop', resources: of('module.shop') }] }],
      },
    };
  };
  const shown = (resources, more) => JSON.stringify({ format_version: '1.0', values: modules(resources), ...more });

  it.each([
    ['a state file', { 'terraform.tfstate': stored(RESOURCES) }],
    ['show -json', { out: shown(RESOURCES) }],
    [
      'a plan',
      {
        'plan.json': json({
          format_version: '1.2',
          prior_state: { values: modules(RESOURCES) },
          planned_values: modules(RESOURCES),
        }),
      },
    ],
    ['several states', { 'a.tfstate': stored(RESOURCES.slice(0, 2)), 'b.tfstate.backup': stored(RESOURCES.slice(2)) }],
  ])('gives VPCs, blocks, subnets, pools and allocations from %s', async (_, files) => {
    const result = await imported(files);
    expect([kindsOf(result).sort(), result.findings]).toEqual([
      [
        'block blog/eu-west-1/shop/ipv4 100.64.0.0/16',
        'block blog/eu-west-1/shop/ipv6 2600:1f18::/56',
        'existing blog/eu-west-1/shop 10.0.0.0/20',
        'pool six 2600:1f18::/48',
        'pool top 10.0.0.0/8',
        'pool top/west 10.0.0.0/16',
        'reserved vpn 10.0.16.0/20',
        'subnet blog/eu-west-1/shop/app 100.64.0.0/24',
      ],
      [],
    ]);
    const { scratch } = result;
    expect(scratch.read(NETWORK)).toMatch(/scope: lab.*id: ipam-pool-2.*share_with: \["?333333333333/s);
    expect([(await scratch.ok('free', 'top/west')).free[0], (await scratch.ok('free', 'six')).free[0]]).toEqual([
      '10.0.32.0/19',
      '2600:1f18:0:100::/56',
    ]);
  });

  it("adds a block that another state keeps to its VPC, and never takes it for the VPC's own", async () => {
    const files = { 'block.tfstate': stored([RESOURCES[1]]) };
    const alone = await imported(files, ['--account', 'blog', '--region', 'eu-west-1']);
    expect([kindsOf(alone), rulesOf(alone.findings)]).toEqual([['reserved shop 100.64.0.0/16'], ['only-reserved']]);
    const registry = plain('{}', { [SHOP]: 'existing: { a: { cidr: 10.0.0.0/20, id: vpc-1 } }' });
    expect(kindsOf(await imported(files, [], registry))).toEqual(['block shop/us-east-1/a/ipv4 100.64.0.0/16']);
  });

  it('with a pool that is its own source is read to the end', async () => {
    const circle = [
      pool('a', 'ipam-pool-1', { source_ipam_pool_id: 'ipam-pool-1' }),
      range('ipam-pool-1', '10.0.0.0/8'),
    ];
    expect(kindsOf(await imported({ 'a.tfstate': stored(circle) }))).toEqual(['pool a 10.0.0.0/8']);
  });

  it('adds no block to a VPC that overlaps one that it has', async () => {
    const registry = plain('{}', { [SHOP]: 'existing: { a: { cidr: 100.64.0.0/20, id: vpc-1 } }' });
    expect(await imported({ 'a.tfstate': stored([RESOURCES[1]]) }, [], registry)).toMatchObject({
      entries: [],
      findings: [{ message: expect.stringContaining('overlaps 100.64.0.0/20 of shop/us-east-1/a') }],
    });
  });

  it('of Terraform 0.11 is read too', async () => {
    const attributes = { cidr_block: '10.1.0.0/16', arn: arn('vpc/vpc-1'), 'tags.Name': 'Old' };
    const state = {
      version: 3,
      modules: [{ path: ['root', 'a'], resources: { 'aws_vpc.this': { primary: { id: 'vpc-1', attributes } } } }],
    };
    expect(kindsOf(await imported({ 'terraform.tfstate': json(state) }))).toEqual([
      'existing blog/eu-west-1/old 10.1.0.0/16',
    ]);
  });

  it('of a plan puts what has no id yet together', async () => {
    const planned = [
      resource('module.shop', 'aws_vpc', 'this', { cidr_block: '10.0.0.0/20' }),
      resource('module.shop', 'aws_vpc_ipv4_cidr_block_association', 'this', { cidr_block: '10.1.0.0/20' }),
      resource('', 'aws_subnet', 'app', { cidr_block: '10.1.0.0/24', availability_zone: 'eu-west-1a' }),
      resource('', 'aws_vpc_ipam_pool', 'top', {}),
      resource('', 'aws_vpc_ipam_pool_cidr', 'range', { cidr: '172.16.0.0/12' }),
    ];
    const files = { 'plan.json': json({ format_version: '1.2', planned_values: modules(planned) }) };
    expect(kindsOf(await imported(files, ['--account', 'shop']))).toEqual([
      'existing shop/eu-west-1/shop 10.0.0.0/20',
      'block shop/eu-west-1/shop/ipv4 10.1.0.0/20',
      'pool top 172.16.0.0/12',
      'subnet shop/eu-west-1/shop/app 10.1.0.0/24',
    ]);
  });

  const SECRETS = [
    resource('', 'aws_vpc', 'a', {
      id: 'vpc-1',
      arn: arn('vpc/vpc-1'),
      cidr_block: '10.1.0.0/16',
      tags: { key: 'hunter1' },
    }),
    resource(
      '',
      'aws_vpc',
      'b',
      { id: 'vpc-2', arn: arn('vpc/vpc-2'), cidr_block: '10.2.0.0/16', tags: { Name: 'hunter2' } },
      { marks: ['tags'] },
    ),
    resource('', 'aws_db_instance', 'hunter3', { note: 'hunter4 10.71.0.0/16 hunter5', password: 'x 10.99.1.0/24' }),
    resource('', 'aws_ssm_parameter', 'c', { value: '10.99.2.0/24' }),
    resource('', 'aws_security_group', 'd', { ingress: ['10.99.3.0/24'] }, { marks: ['ingress'] }),
    resource('', 'aws_route', 'e', { destination_cidr_block: '10.99.3.0/24' }),
  ];
  const outputs = { outputs: { o: { value: '10.99.4.0/24', sensitive: true } } };
  const variables = {
    variables: { v: { value: '10.99.4.0/24' } },
    configuration: { root_module: { variables: { v: { sensitive: true } } } },
  };

  it.each([
    ['stored', stored(SECRETS, outputs), 5],
    ['shown', shown(SECRETS, variables), 1],
  ])('has nothing else copied or printed, when %s', async (_, content, withheld) => {
    const { scratch, findings, entries } = await imported({ state: content });
    const all = JSON.stringify([
      findings,
      entries,
      scratch.read('accounts/blog/eu-west-1.yaml'),
      scratch.read(NETWORK),
    ]);
    expect([all.match(/hunter|10\.99/g), entries.length]).toEqual([null, 2]);
    expect(findings.map(({ message }) => message.split(' is not')[0]).sort()).toEqual([
      '10.71.0.0/16',
      ...Array(withheld).fill('a CIDR'),
    ]);
  });

  it.each([
    ['cut off', stored(SECRETS).split('hunter5')[0]],
    ['damaged', stored(SECRETS).replace('"hunter4', 'hunter4')],
    ["after a runner's own line", `[command]terraform state pull\n${stored(SECRETS)}`],
  ])('is not quoted when it is %s', async (_, content) => {
    const { code, out, err } = await new Scratch({ state: content }).run('import', 'state', '--dry-run');
    expect([code, /not valid JSON/.test(out), (out + err).match(/hunter/)]).toEqual([1, true, null]);
  });

  it('gives pools that apply adopts, instead of creating them again', async () => {
    const aws = await cloud();
    await aws.registry(withIpam()).ok(...APPLY);
    for (const each of Object.values(aws.world).filter(Array.isArray).flat()) each.tags = {};
    const built = aws.world.pools.flatMap(({ id, source, locale, cidrs }, i) => [
      pool(`p${i}`, id, { source_ipam_pool_id: source, locale }),
      range(id, cidrs[0].cidr),
    ]);
    const files = withIpam({ 'a.tfstate': stored(built) }, '{}');
    const registry = aws.registry(files).replace(NETWORK, 'home_region', `id: ${aws.world.ipams[0].id}, home_region`);
    await registry.ok('import', 'a.tfstate');
    const { changes } = await registry.ok(...APPLY);
    expect(changes.map(({ action, kind }) => `${action} ${kind}`)).toEqual(Array(3).fill('update pool'));
  });
});
