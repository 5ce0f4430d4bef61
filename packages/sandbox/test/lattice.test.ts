import * as lattice from '@aws-sdk/client-vpc-lattice';
import { cloud } from '@testing';
import { describe, expect, it } from 'vitest';
import { refuses, site } from './networks';

const [HUB, SHOP, BLOG] = ['111111111111', '222222222222', '333333333333'];
const [INVALID, CONFLICT, DENIED, MISSING] = ['Validation', 'Conflict', 'AccessDenied', 'ResourceNotFound'].map(
  (name) => `${name}Exception`,
);
const SERVICE_TIE = 'ServiceNetworkServiceAssociation';
const VPC_TIE = 'ServiceNetworkVpcAssociation';
const GROUP = 'sg-0123456789abcdef0';
const NOT_FOUND = { fixedResponse: { statusCode: 404 } };

const lambda = (name, account = SHOP, region = 'us-east-1') => `arn:aws:lambda:${region}:${account}:function:${name}`;
const forward = (targetGroupIdentifier) => ({ forward: { targetGroups: [{ targetGroupIdentifier }] } });
const identifying = (noun, value) => ({ [`${noun[0].toLowerCase()}${noun.slice(1)}Identifier`]: value });

function user(aws, account, region = 'us-east-1') {
  const client = aws.client(account, region, lattice.VPCLatticeClient);
  const { sendRam, vpc, send: sendEc2, hand } = site(aws, account, region);
  const send = (name, input = {}) => client.send(new lattice[`${name}Command`](input));
  const get = (noun, id) => send(`Get${noun}`, identifying(noun, id));
  const settleShares = async () => {
    for (const associationType of ['PRINCIPAL', 'RESOURCE'])
      await sendRam('GetResourceShareAssociations', { associationType });
  };
  return {
    ...{ send, sendRam, sendEc2, get, vpc, hand },
    /** Creates, and reads once, which settles it. */
    make: async (noun, input) => get(noun, (await send(`Create${noun}`, input)).id),
    drop: (noun, id) => send(`Delete${noun}`, identifying(noun, id)),
    list: async (noun, input = {}) => (await send(`List${noun}s`, input)).items,
    tags: async (resourceArn) => (await send('ListTagsForResource', { resourceArn })).tags,
    listen: (serviceIdentifier, name, port, defaultAction = NOT_FOUND) =>
      send('CreateListener', { serviceIdentifier, name, protocol: 'HTTP', port, defaultAction }),
    /** Returns what undoes it. */
    async share(arn, ...principals) {
      const { resourceShare } = await sendRam('CreateResourceShare', { name: 's', resourceArns: [arn], principals });
      await settleShares();
      return () => sendRam('DeleteResourceShare', { resourceShareArn: resourceShare.resourceShareArn });
    },
  };
}

async function users(faults = {}) {
  const aws = await cloud({ faults });
  return { aws, hub: user(aws, HUB), shop: user(aws, SHOP), blog: user(aws, BLOG) };
}

describe('networks and services', () => {
  it('have ids, ARNs, names and tokens as in AWS', async () => {
    const { aws, hub, shop } = await users();
    const input = { name: 'core', clientToken: 'once', tags: { a: '1' } };
    const { id, arn, authType } = await hub.send('CreateServiceNetwork', input);
    expect(id).toMatch(/^sn-[0-9a-z]{17}$/);
    expect([arn, authType]).toEqual([`arn:aws:vpc-lattice:us-east-1:${HUB}:servicenetwork/${id}`, 'NONE']);
    expect((await hub.send('CreateServiceNetwork', input)).id).toBe(id);
    await refuses(hub.send('CreateServiceNetwork', { ...input, name: 'other' }), CONFLICT);
    await refuses(hub.send('CreateServiceNetwork', { name: 'core' }), CONFLICT);
    await shop.make('ServiceNetwork', { name: 'core' });
    for (const name of ['ab', 'Shop', 'a--b', '-ab', 'svc-a', 'x'.repeat(41)])
      await refuses(shop.send('CreateService', { name }), INVALID);

    await hub.send('UpdateServiceNetwork', { serviceNetworkIdentifier: arn, authType: 'AWS_IAM' });
    expect(await hub.get('ServiceNetwork', arn)).toMatchObject({ authType: 'AWS_IAM', createdAt: expect.any(Date) });
    await refuses(hub.get('ServiceNetwork', 'core'), INVALID);
    await refuses(user(aws, HUB, 'eu-west-1').get('ServiceNetwork', arn), MISSING);
    await hub.send('TagResource', { resourceArn: arn, tags: { b: '2', c: '3' } });
    await hub.send('UntagResource', { resourceArn: arn, tagKeys: ['a', 'c'] });
    await refuses(hub.send('TagResource', { resourceArn: arn, tags: { 'aws:a': '' } }), INVALID);
    expect(await hub.tags(arn)).toEqual({ b: '2' });
    expect(JSON.parse(JSON.stringify(aws.world))).toEqual(aws.world);
  });

  it('are late, slow, paged and throttled on demand', async () => {
    const { aws, shop } = await users({ lateReads: 1, slowStates: 2 });
    const { id } = await shop.send('CreateService', { name: 'one' });
    await refuses(shop.get('Service', id), MISSING);
    expect(await shop.list('Service')).toMatchObject([{ status: 'CREATE_IN_PROGRESS' }]);
    await refuses(shop.listen(id, 'http', 80), CONFLICT);
    expect((await shop.get('Service', id)).status).toBe('ACTIVE');

    Object.assign(aws.faults, { lateReads: 0, slowStates: 0, pageSize: 1 });
    await shop.make('Service', { name: 'two' });
    const { nextToken } = await shop.send('ListServices');
    await shop.drop('Service', id);
    expect(await shop.list('Service', { nextToken })).toMatchObject([{ name: 'two' }]);
    await refuses(shop.list('Service', { maxResults: 101 }), INVALID);
    aws.failOnce('CreateService', 'after');
    await expect(shop.send('CreateService', { name: 'three' })).rejects.toThrow('told to fail');
    expect(aws.world.services.map(({ name }) => name)).toEqual(['two', 'three']);
    aws.faults.throttleEvery = 1;
    await refuses(shop.list('Service'), 'ThrottlingException');
  });

  it('keep an auth policy of one line', async () => {
    const { shop } = await users();
    const { id: resourceIdentifier } = await shop.make('Service', { name: 'cart', authType: 'AWS_IAM' });
    const send = (name, policy) => shop.send(`${name}AuthPolicy`, { resourceIdentifier, policy });
    await refuses(send('Get'), MISSING);
    for (const policy of ['{\n}', '{', '[]', JSON.stringify({ Id: 'x'.repeat(10_240) })])
      await refuses(send('Put', policy), INVALID);
    expect((await send('Put', '{"Statement":[]}')).state).toBe('Active');
    await refuses(send('Delete'), INVALID);
    await shop.send('UpdateService', { serviceIdentifier: resourceIdentifier, authType: 'NONE' });
    expect(await send('Get')).toMatchObject({ policy: '{"Statement":[]}', state: 'Inactive' });
    await send('Delete');
    await refuses(send('Get'), MISSING);
  });

  it('are shared to be used, not changed, and leave their shares when deleted', async () => {
    const { aws, hub, shop, blog } = await users();
    const closed = await hub.make('ServiceNetwork', { name: 'closed', sharingConfig: { enabled: false } });
    await refuses(hub.share(closed.arn, SHOP), 'OperationNotPermittedException');
    for (const noun of ['ServiceNetwork', 'Service']) {
      const { id, arn } = await hub.make(noun, { name: 'core' });
      await hub.share(arn, SHOP);
      expect([await shop.list(noun), await blog.list(noun)]).toMatchObject([[{ arn }], []]);
      expect((await shop.get(noun, arn)).name).toBe('core');
      await refuses(shop.get(noun, id), MISSING);
      await refuses(shop.tags(arn), DENIED);
      await refuses(shop.drop(noun, arn), DENIED);
      await refuses(blog.get(noun, arn), DENIED);
      await refuses(shop.share(arn, BLOG), 'UnknownResourceException');
      await hub.drop(noun, id);
      expect(aws.world.shares.at(-1).associations[0]).toMatchObject({ entity: arn, state: 'DISASSOCIATED' });
    }
  });
});

describe('listeners and targets', () => {
  it('allow two listeners, one to a port, and a target group to one service', async () => {
    const { aws, shop } = await users();
    const [cart, till] = [await shop.make('Service', { name: 'cart' }), await shop.make('Service', { name: 'till' })];
    const group = await shop.make('TargetGroup', { name: 'cart', type: 'LAMBDA' });
    const listener = await shop.listen(cart.arn, 'http', undefined, forward(group.arn));
    const named = { serviceIdentifier: cart.id, listenerIdentifier: listener.arn };
    expect(await shop.send('GetListener', named)).toMatchObject({
      arn: `${cart.arn}/listener/${listener.id}`,
      port: 80,
      defaultAction: { forward: { targetGroups: [{ targetGroupIdentifier: group.id, weight: 100 }] } },
    });
    expect(await shop.tags(listener.arn)).toEqual({});
    await refuses(shop.listen(cart.id, 'http', 81), CONFLICT);
    await refuses(shop.listen(cart.id, 'other', 80), CONFLICT);
    await shop.listen(cart.id, 'other', 81);
    await refuses(shop.listen(cart.id, 'third', 82), 'ServiceQuotaExceededException');
    await refuses(shop.listen(till.id, 'http', 80, forward(group.id)), CONFLICT);

    await shop.send('UpdateListener', { ...named, defaultAction: NOT_FOUND });
    await shop.send('DeleteListener', named);
    expect(await shop.list('Listener', { serviceIdentifier: cart.id })).toMatchObject([{ name: 'other' }]);
    await shop.listen(till.id, 'http', 80, forward(group.id));
    expect(await shop.list('TargetGroup')).toMatchObject([{ serviceArns: [till.arn] }]);
    await shop.drop('Service', till.id);
    await refuses(shop.drop('TargetGroup', group.id), CONFLICT);
    await refuses(shop.get('Service', till.id), MISSING);
    await shop.drop('TargetGroup', group.id);
    expect([await shop.list('TargetGroup'), aws.world.listeners.length]).toEqual([[], 1]);
  });

  it('take one function, fail inside a 200, and drain', async () => {
    const { aws, shop } = await users({ missingTargets: [lambda('lost')] });
    const { id: targetGroupIdentifier } = await shop.make('TargetGroup', { name: 'cart', type: 'LAMBDA' });
    const send = (name, ...ids) => shop.send(name, { targetGroupIdentifier, targets: ids.map((id) => ({ id })) });
    const bad = [lambda('lost'), lambda('a', BLOG), lambda('a', SHOP, 'eu-west-1')];
    const { successful, unsuccessful } = await send('RegisterTargets', ...bad, lambda('a'), lambda('b'));
    expect(successful).toEqual([{ id: lambda('a') }]);
    expect(unsuccessful.map(({ id }) => id)).toEqual([...bad, lambda('b')]);
    await refuses(send('RegisterTargets', '10.0.0.1'), INVALID);
    expect((await send('ListTargets')).items).toEqual([{ id: lambda('a'), status: 'UNUSED' }]);
    expect(aws.calls.at(-1)).toMatchObject({ service: 'vpc-lattice', action: 'ListTargets', write: false });
    expect(aws.writes()).toEqual(['CreateTargetGroup', 'RegisterTargets', 'RegisterTargets']);

    aws.faults.slowStates = 1;
    await send('DeregisterTargets', lambda('a'));
    expect((await send('ListTargets')).items).toMatchObject([{ status: 'DRAINING' }]);
    await refuses(shop.drop('TargetGroup', targetGroupIdentifier), CONFLICT);
    expect((await send('ListTargets')).items).toEqual([]);
    await shop.drop('TargetGroup', targetGroupIdentifier);
  });

  it("keep addresses inside the VPC's subnets, and settings to their type", async () => {
    const { shop, blog } = await users();
    const config = { vpcIdentifier: (await shop.vpc(1)).id, protocol: 'HTTP', port: 8080 };
    await refuses(shop.make('TargetGroup', { name: 'web', type: 'LAMBDA', config }), INVALID);
    await refuses(shop.make('TargetGroup', { name: 'web', type: 'IP' }), INVALID);
    await refuses(blog.make('TargetGroup', { name: 'web', type: 'IP', config }), MISSING);
    const register = async (type, ...ids) => {
      const { id: targetGroupIdentifier } = await shop.make('TargetGroup', {
        name: `a-${type.toLowerCase()}`,
        type,
        config,
      });
      return shop.send('RegisterTargets', { targetGroupIdentifier, targets: ids.map((id) => ({ id })) });
    };
    expect(await register('IP', '10.1.0.9', '10.1.1.9')).toMatchObject({
      successful: [{ id: '10.1.0.9', port: 8080 }],
      unsuccessful: [{ id: '10.1.1.9' }],
    });
    const alb = (name) => `arn:aws:elasticloadbalancing:us-east-1:${SHOP}:loadbalancer/app/${name}/0123456789abcdef`;
    expect((await register('ALB', alb('a'), alb('b'))).unsuccessful).toMatchObject([{ id: alb('b') }]);
    expect(await shop.list('TargetGroup', { targetGroupType: 'IP' })).toMatchObject([{ ipAddressType: 'IPV4' }]);
  });
});

describe('associations', () => {
  async function shared() {
    const all = await users();
    const network = await all.hub.make('ServiceNetwork', { name: 'core' });
    const unshare = await all.hub.share(network.arn, SHOP, BLOG);
    return { ...all, network, unshare, inNetwork: { serviceNetworkIdentifier: network.arn } };
  }

  it('give each side its own ARN and tags, and outlive the share', async () => {
    const { hub, shop, blog, network, unshare, inNetwork } = await shared();
    const service = await shop.make('Service', { name: 'cart' });
    const ends = { ...inNetwork, serviceIdentifier: service.arn };
    await refuses(hub.make(SERVICE_TIE, ends), DENIED);
    await shop.share(service.arn, HUB, BLOG);
    await refuses(blog.make(SERVICE_TIE, ends), DENIED);
    const made = await shop.make(SERVICE_TIE, { ...ends, tags: { by: 'shop' } });
    await refuses(hub.make(SERVICE_TIE, ends), CONFLICT);

    const [seen] = await hub.list(SERVICE_TIE, inNetwork);
    expect(seen).toMatchObject({ arn: made.arn.replace(SHOP, HUB), createdBy: SHOP, dnsEntry: service.dnsEntry });
    await hub.send('TagResource', { resourceArn: seen.arn, tags: { seen: 'hub' } });
    expect([await hub.tags(seen.arn), await shop.tags(made.arn)]).toEqual([{ seen: 'hub' }, { by: 'shop' }]);
    await refuses(hub.tags(made.arn), DENIED);
    expect(await blog.list(SERVICE_TIE, inNetwork)).toEqual([]);
    await refuses(hub.list(SERVICE_TIE), INVALID);
    await refuses(hub.drop('ServiceNetwork', network.id), CONFLICT);
    await refuses(shop.drop('Service', service.id), CONFLICT);

    await unshare();
    await refuses(shop.list(SERVICE_TIE, inNetwork), DENIED);
    expect(await shop.list(SERVICE_TIE, { serviceIdentifier: service.id })).toMatchObject([{ status: 'ACTIVE' }]);
    await shop.drop(SERVICE_TIE, made.arn);
    expect(await hub.list(SERVICE_TIE, inNetwork)).toEqual([]);
    await hub.drop('ServiceNetwork', network.id);
  });

  it('are one to a VPC, with up to five security groups', async () => {
    const { hub, shop, unshare, inNetwork } = await shared();
    const vpcIdentifier = await shop.hand.vpc('10.1.0.0/16');
    const ends = { ...inNetwork, vpcIdentifier };
    await refuses(hub.make(VPC_TIE, ends), MISSING);
    for (const securityGroupIds of [['web'], Array(6).fill(GROUP)])
      await refuses(shop.make(VPC_TIE, { ...ends, securityGroupIds }), INVALID);
    const { id } = await shop.make(VPC_TIE, ends);
    const own = await shop.make('ServiceNetwork', { name: 'own' });
    await refuses(shop.make(VPC_TIE, { vpcIdentifier, serviceNetworkIdentifier: own.id }), CONFLICT);
    await refuses(shop.sendEc2('DeleteVpc', { VpcId: vpcIdentifier }), 'DependencyViolation');

    const guard = (who, ...securityGroupIds) =>
      who.send(`Update${VPC_TIE}`, { ...identifying(VPC_TIE, id), securityGroupIds });
    await refuses(guard(hub, GROUP), DENIED);
    expect((await guard(shop, GROUP)).status).toBe('UPDATE_IN_PROGRESS');
    await refuses(shop.drop(VPC_TIE, id), CONFLICT);
    expect(await shop.get(VPC_TIE, id)).toMatchObject({ status: 'ACTIVE', securityGroupIds: [GROUP] });
    await refuses(guard(shop), INVALID);

    await unshare();
    expect(await shop.list(VPC_TIE, { vpcIdentifier })).toMatchObject([{ id, serviceNetworkName: 'core' }]);
    await hub.drop(VPC_TIE, id);
    expect(await shop.list(VPC_TIE, { vpcIdentifier })).toEqual([]);
  });

  it('can fail, and then have to be deleted before another try', async () => {
    const { aws, shop, inNetwork } = await shared();
    const ends = { ...inNetwork, vpcIdentifier: await shop.hand.vpc('10.1.0.0/16') };
    aws.faults.failedAssociations = true;
    const failed = await shop.make(VPC_TIE, ends);
    expect(failed).toMatchObject({ status: 'CREATE_FAILED', failureMessage: expect.any(String) });
    aws.faults.failedAssociations = false;
    await refuses(shop.make(VPC_TIE, ends), CONFLICT);
    await shop.drop(VPC_TIE, failed.id);
    await refuses(shop.get(VPC_TIE, failed.id), MISSING);
    expect((await shop.make(VPC_TIE, ends)).status).toBe('ACTIVE');
  });
});
