import { BLOG, IDS, NETWORK, plain, rulesOf, Scratch, SHOP, vpcs, workbook } from '@testing';
import { describe, expect, it } from 'vitest';

const preview = (content, name = 'plan.csv', ...flags) =>
  new Scratch({ [name]: content }).json('import', name, '--dry-run', ...flags);
const blocksOf = ({ entries }) => entries.map(({ cidr, name }) => `${cidr} ${name}`).sort();
const TWO = ['10.1.0.0/16 web', '10.2.0.0/24 data'];
const CLEAN = 'Prefix,Name\n10.1.0.0/16,Web\n10.2.0.0/24,Data\n';

describe('a table as people keep it', () => {
  it.each([
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16, tabs and CRLF', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`, 'utf16le')],
    [
      'semicolons, and commas in the text',
      'Netz;Name;Notes\n10.1.0.0/16;Web;a, b, c, d\n10.2.0.0/24;Data;e, f, g, h\n',
    ],
    ['a separator line', `sep=|\n${CLEAN.replaceAll(',', '|')}`],
    [
      'a title and blank rows',
      `Address plan for 10.0.0.0/8,\nLast edit,\n,\n${CLEAN.replace('Web\n', 'Web\n,\n\n')}`,
      ['10.0.0.0/8'],
    ],
    [
      'a row that starts like a header of Infoblox',
      'Role,Name,CIDR\nheader-proxy,Web,10.1.0.0/16\ndb,Data,10.2.0.0/24',
    ],
    ['no header', 'Web,10.1.0.0/16\nData,10.2.0.0/24'],
    ['two tables', 'CIDR,Name\n10.1.0.0/16,Web\n\nPurpose,VLAN,Network,Mask\nData,7,10.2.0.0,24\n'],
    [
      'a dotted mask and a gateway',
      'Name,Gateway,Subnet,Subnet Mask,Broadcast\nWeb,10.1.0.1,10.1.0.0,255.255.0.0,10.1.255.255\nData,10.2.0.1,10.2.0.0,255.255.255.0,10.2.0.255',
    ],
    ['masks in the cell', 'Range,Name\n10.1.0.0 255.255.0.0,Web\n10.2.0.0 / 24\u00a0,Data'],
    ['a start and an end', 'Name,Start IP,End IP\nWeb,10.1.0.0,10.1.255.255\nData,10.2.0.0,10.2.0.255'],
    ['columns lined up with spaces', 'Subnet        Name\n10.1.0.0/16   Web\n10.2.0.0/24   Data\n'],
    [
      'a CIDR in the description',
      'Subnet,Name,Description\n10.1.0.0/16,Web,peers with 10.9.0.0/16\n10.2.0.0/24,Data,was 10.8.0.0/24',
      ['10.9.0.0/16', '10.8.0.0/24'],
    ],
    [
      'NetBox',
      'Prefix,Status,Children,VRF,Utilization,Tenant,Scope,VLAN,Role,Description\n10.1.0.0/16,Active,0,Global,0%,Ops,Berlin,,Prod,Web\n10.2.0.0/24,Active,0,,0%,,,,,Data',
    ],
    [
      'phpIPAM',
      'Section,Subnet,Description,VLAN,VLAN Domain,VRF,Master Subnet\nA,10.1.0.0/16,Web,1,default,,10.0.0.0/8\nA,10.2.0.0/24,Data,2,default,,10.0.0.0/8',
      ['10.0.0.0/8', '10.0.0.0/8'],
    ],
    [
      'Markdown',
      '# Plan\n\nSee 10.0.0.0/8.\n\n| CIDR | mask | allocated to |\n|:--|--|--|\n| `10.1.0.0` | /16 | **Web** |\n\n## More\n\nName | Block\n--- | ---\n[Data](x) | 10.2.0.0/24\n',
      ['10.0.0.0/8'],
    ],
    [
      'two sheets',
      workbook(
        [['Plan'], ['Name', 'Network', 'Mask'], ['Web', '10.1.0.0', 16]],
        [
          ['CIDR', 'Name'],
          ['10.2.0.0/24', 'Data'],
        ],
      ),
    ],
  ])('is read with %s', async (_, content, listed = []) => {
    const result = await preview(content);
    expect([blocksOf(result), result.findings.map(({ message }) => message.split(' is not imported')[0])]).toEqual([
      TWO,
      listed,
    ]);
  });

  it('gives both families of a row', async () => {
    expect(
      blocksOf(await preview('Name,IPv4,IPv6,Changed\nWeb,10.1.0.0/16,2001:DB8::/56,14:44:10')).map(
        (text) => text.split(' ')[0],
      ),
    ).toEqual(['10.1.0.0/16', '2001:db8::/56']);
  });

  it('accounts for every row', async () => {
    const { entries, findings } = await preview(
      `${CLEAN}10.3.0.1/24,Host bits\n10.4.0.0/24,-\nTBD,Later\n10.1.0.0/16,Again\n10.5.x.0/24,Pattern\n"10.6.0.0","No\nmask"\n10.999.0.0/16,Last`,
    );
    expect([entries.length, findings.map(({ line }) => line)]).toEqual([2, [4, 5, 6, 7, 8, 9, 11]]);
    expect(findings[0].message).toContain('did you mean 10.3.0.0/24?');
  });

  it('says where the column is ambiguous, and a flag settles it', async () => {
    const text = 'Name,Old range,New range\nWeb,172.16.0.0/16,10.1.0.0/16\nData,172.17.0.0/24,10.2.0.0/24';
    expect(rulesOf((await preview(text)).findings)).toEqual(['ambiguous-column']);
    expect(blocksOf(await preview(text, 'plan.csv', '--column', 'cidr=new range'))).toEqual(TWO);
    expect((await preview(text, 'plan.csv', '--column', 'cidr=next')).code).toBe(2);
  });

  it('says when it had to guess the encoding', async () => {
    expect(await preview(Buffer.from('CIDR,Name\n10.1.0.0/16,Zürich', 'latin1'))).toMatchObject({
      entries: [{ name: 'zurich', description: 'Zürich' }],
      findings: [{ rule: 'encoding', line: 2 }],
    });
  });

  it.each([
    ['an open quote', `${CLEAN}10.3.0.0/16,"Oops\n`, 'check the quotes'],
    ['no addresses', 'a,b\n1,2', 'no table with a column of CIDRs'],
    ['a broken workbook', workbook([['a']]).subarray(0, 60), 'not a workbook'],
    ['a far cell', workbook('<row r="400000"><c r="XFD400000"><v>1</v></c></row>'), 'past the limit'],
    [
      'a cell address that is none',
      workbook('<row r="1"><c r="Abcdefg1"><v>1</v></c></row>'),
      'the address "Abcdefg1"',
    ],
    ['a workbook without its start', workbook([['10.1.0.0/16']]).subarray(1), 'neither text nor'],
    ['a zip bomb', workbook(' '.repeat(70 * 2 ** 20)), '64 MiB'],
  ])('is refused with %s', async (_, content, message) =>
    expect(await preview(content)).toMatchObject({
      code: 1,
      entries: [],
      findings: [{ message: expect.stringContaining(message) }],
    }),
  );
});

describe('rows', () => {
  const FLAT = ['10.92.5.0/24,c', '10.92.0.0/16,a', '10.92.4.0/22,b'];
  async function imported(text, files = {}, ...flags) {
    const scratch = new Scratch(plain(undefined, { ...files, 'plan.csv': text }));
    const result = await scratch.ok('import', 'plan.csv', ...flags);
    await scratch.ok('check');
    scratch.commit();
    expect([(await scratch.ok('import', 'plan.csv', ...flags)).entries, scratch.git('status', '--porcelain')]).toEqual([
      [],
      '',
    ]);
    return { ...result, scratch, kinds: result.entries.map(({ kind, id }) => `${kind} ${id}`) };
  }

  it.each([
    [0, 1, 2],
    [2, 1, 0],
    [1, 0, 2],
  ])('nest in any order (%i, %i, %i)', async (...order) => {
    expect(await imported(order.map((i) => FLAT[i]).join('\n'))).toMatchObject({
      kinds: ['pool a', 'pool a/b', 'reserved c'],
      findings: [],
    });
  });

  it('never stop a pool from serving its requests', async () => {
    const { kinds, scratch } = await imported(
      `${FLAT.join('\n').replaceAll('10.92', '10.60').replace('/16', '/17')}\n${FLAT.join('\n')}`,
    );
    expect(kinds.filter((kind) => kind.startsWith('reserved'))).toHaveLength(4);
    expect((await scratch.ok('request', 'shop', 'us-east-1', 'x', '--size', '24')).allocations[0].cidr).toBe(
      '10.60.128.0/24',
    );
  });

  it('become existing entries where account and region are known', async () => {
    const text =
      'Account,Account ID,Region,Env,VPC Name,VPC CIDR\nshop,,us-east-1,,One,172.16.0.0/16\nNew Team,12345678901,eu-west-1,prod,Two,172.16.0.0/16\nnobody,,us-east-1,,Three,172.18.0.0/16';
    const { kinds, findings, scratch } = await imported(text);
    expect([kinds, rulesOf(findings)]).toEqual([
      ['existing shop/us-east-1/one', 'existing new-team/eu-west-1/two', 'reserved three'],
      ['overlap', 'only-reserved'],
    ]);
    expect(scratch.read('accounts/new-team/account.yaml')).toContain('id: "012345678901"');
  });

  const HEADER = 'Name,CIDR,Account,Account id,Region,Environment,Status\n';

  it('with an account and a region stay VPCs, whatever lies in them', async () => {
    const { kinds, findings } = await imported(
      `${HEADER}Cloud,10.0.0.0/12\nShop,10.1.0.0/16,shop,,us-east-1\nApp,10.1.0.0/24,shop,,us-east-1\nOld,10.1.4.0/22,blog,,eu-west-1`,
    );
    expect([kinds, rulesOf(findings)]).toEqual([
      ['pool cloud', 'existing shop/us-east-1/shop', 'existing blog/eu-west-1/old', 'subnet shop/us-east-1/shop/app'],
      ['overlap'],
    ]);
  });

  it('give their own region and environment to a pool, but not to a parent that they name', async () => {
    const own = await imported(`${HEADER}US,10.0.0.0/12,,,us-east-1,Production\nShop,10.1.0.0/16,live,,us-east-1`);
    expect((await own.scratch.ok('export')).pools).toContainEqual(
      expect.objectContaining({ id: 'us', region: 'us-east-1', environment: 'prod' }),
    );
    const named = await imported('Name,Block,CIDR,Account,Region\na,10.1.0.0/16,10.1.0.0/20,shop,us-east-1');
    expect(named.kinds).toEqual(['pool a', 'existing shop/us-east-1/a']);
    expect(named.scratch.read(NETWORK)).not.toContain('region: us-east-1');
  });

  it('are free by name only without a status or an account', async () => {
    const { kinds, findings } = await imported(
      `${HEADER}Spare,10.1.0.0/22,shop,,us-east-1\nSpare,10.1.4.0/22,,,,,reserved\nSpare,10.1.8.0/22\nOld,10.1.12.0/22,,,,,Unused`,
    );
    expect([kinds, findings.map(({ message }) => message.split(': ')[1])]).toEqual([
      ['existing shop/us-east-1/spare', 'reserved spare'],
      ['"Spare" marks it as free', '"Unused" marks it as free'],
    ]);
  });

  it.each([
    ['new,555555555555,us-east-1,UAT', 'no environment "UAT"; pass --environment'],
    ['new,555555555555,us-east-1,', 'it has no environment'],
    ['new,555555555555,N. Virginia,dev', 'no region code'],
    ['new,1.23457E+11,us-east-1,dev', 'id of twelve digits'],
  ])('say why %s is only reserved', async (cells, why) => {
    expect(await imported(`${HEADER}a,10.1.0.0/16,${cells}`)).toMatchObject({
      kinds: ['reserved a'],
      findings: [{ rule: 'only-reserved', line: 2, message: expect.stringContaining(why) }],
    });
  });

  it('take the place of the reserved range that a first import has made of them', async () => {
    const { scratch } = await imported(`${HEADER}a,10.1.0.0/16,new,555555555555,us-east-1,UAT`);
    const { out } = await scratch.run('import', 'plan.csv', '--environment', 'dev');
    expect([out, (await scratch.ok('export')).reserved]).toEqual([
      expect.stringContaining('Removed the reserved copies of 1 block: a.'),
      [],
    ]);
  });

  it('that disagree with their account are pointed out', async () => {
    const { findings } = await imported(
      `${HEADER}a,10.1.0.0/16,shop,777777777777,us-east-1,dev\nb,10.2.0.0/16,,${IDS.live},us-east-1,dev`,
    );
    expect(findings.map(({ rule, line }) => `${rule} ${line}`)).toEqual(['account-mismatch 2', 'account-mismatch 3']);
  });

  it('of subnets go under the VPC that each repeats', async () => {
    const text = 'VPC CIDR,Subnet CIDR,Name\n172.16.0.0/16,172.16.0.0/24,a\n172.16.0.0/16,172.16.1.0/24,b';
    expect((await imported(text, {}, '--account', 'shop', '--region', 'us-east-1')).kinds).toEqual([
      'existing shop/us-east-1/a',
      'subnet shop/us-east-1/a/a',
      'subnet shop/us-east-1/a/b',
    ]);
  });

  it('keep the ranges of two VRFs apart', async () => {
    expect((await imported('prefix,vrf,name\n10.1.0.0/16,Red,a\n10.1.0.0/16,Blue,b')).scratch.read(NETWORK)).toMatch(
      /scope: red[\s\S]*scope: blue/,
    );
  });

  it('never overwrite an entry, or overlap an allocated one', async () => {
    const files = { [SHOP]: `# mine\n${vpcs('web: { cidr: 10.60.0.0/20 }')}`, [BLOG]: '' };
    const { kinds, findings, scratch } = await imported(
      `Account,CIDR,Name\n${IDS.shop},172.16.0.0/16,Web\n${IDS.blog},10.60.1.0/24,Clash`,
      files,
      '--region',
      'us-east-1',
    );
    expect([kinds, findings]).toMatchObject([
      ['existing shop/us-east-1/web-172-16-0-0-16'],
      [{ line: 3, message: expect.stringContaining('overlaps shop/us-east-1/web') }],
    ]);
    expect(scratch.read(SHOP).startsWith(files[SHOP])).toBe(true);
  });

  it('with hostile names do no harm', async () => {
    expect(
      (
        await imported(
          'CIDR,Name\n10.1.0.0/16,__proto__\n10.2.0.0/16,../../x\n10.3.0.0/16,"a: b\n#c"\n10.4.0.0/16,constructor',
        )
      ).kinds,
    ).toEqual(['proto', 'x', 'a-b-c', 'constructor'].map((name) => `reserved ${name}`));
  });
});
