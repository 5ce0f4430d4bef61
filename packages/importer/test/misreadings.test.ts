import { IDS, NETWORK, plain, rulesOf, Scratch, workbook } from '@testing';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { imported, json, kindsOf, nextIn, notesOf, scopesOf } from './helpers';

const preview = (name, content) => new Scratch({ [name]: content }).json('import', name, '--dry-run');

it('lists a row that stands inside a quoted cell', async () =>
  expect(
    (await preview('a.csv', 'CIDR,Name\n10.1.0.0/24,"web\n10.2.0.0/24,db"\n10.3.0.0/24,cache\n')).findings,
  ).toMatchObject([{ line: 3, message: expect.stringMatching(/^10.2.0.0\/24 .* quoted cell that starts on line 2/) }]));

it("lists a CIDR in a workbook's notes", async () => {
  const note =
    '<comments><comment ref="A1"><text><t>old</t></text></comment><comment ref="A2"><t>also 10.9.0.0/16</t></comment></comments>';
  const book = zipSync({ ...unzipSync(workbook([['CIDR'], ['10.1.0.0/16']])), 'xl/comments1.xml': strToU8(note) });
  expect((await preview('a.xlsx', book)).findings).toMatchObject([
    { file: 'a.xlsx[comments1]', line: 2, message: expect.stringContaining('10.9.0.0/16') },
  ]);
});

it('takes no default route for a block, nor for what holds its row', async () => {
  const text = 'Name,VPC id,CIDR,Route,Account,Region\na,vpc-0a1b2c3d,10.1.0.0/16,0.0.0.0/0,shop,us-east-1\nall,,::/0';
  const result = await imported({ 'a.csv': text });
  expect([kindsOf(result), result.findings.map(({ message }) => /default route/.test(message))]).toEqual([
    ['existing shop/us-east-1/a 10.1.0.0/16'],
    [true, true],
  ]);
  expect(result.scratch.read('accounts/shop/us-east-1.yaml')).toContain('id: vpc-0a1b2c3d');
});

it.each([
  ['RouteTableId,DestinationCidrBlock,GatewayId\nrtb-1,10.9.0.0/16,tgw-1', 'DestinationCidrBlock'],
  ['| Destination | Target |\n|-|-|\n| 10.9.0.0/16 | local |', 'Destination'],
  ['Protocol,FromPort,CidrIpv4,Description\ntcp,22,10.9.0.0/16,ssh', 'CidrIpv4'],
])('takes no block from the routes or rules %j, unless it is told to', async (text, column) => {
  const scratch = new Scratch({ 'a.txt': text });
  expect(await scratch.ok('import', 'a.txt', '--dry-run')).toMatchObject({
    entries: [],
    findings: [{ message: expect.stringMatching(/10.9.0.0\/16.*routes or firewall rules/) }],
  });
  expect((await scratch.ok('import', 'a.txt', '--dry-run', '--column', `cidr=${column}`)).entries).toHaveLength(1);
});

it("reads a plan that has each subnet's route beside it", async () =>
  expect((await preview('a.csv', 'Subnet CIDR,Destination,Target\n10.1.0.0/24,0.0.0.0/0,igw')).entries).toHaveLength(
    1,
  ));

it('lists a former block in the cell of the present one', async () =>
  expect(await preview('a.csv', 'CIDR,Name\n10.5.0.0/16 (was 10.6.0.0/16),a')).toMatchObject({
    entries: [{ cidr: '10.5.0.0/16' }],
    findings: [{ message: expect.stringContaining('10.6.0.0/16') }],
  }));

it('makes no pool of a prefix whose role is VPC', async () =>
  expect(
    kindsOf(await preview('a.csv', 'Prefix,Status,Role,Description\n10.0.0.0/16,Active,VPC,a\n10.0.1.0/24,Active,,b')),
  ).toEqual(['reserved a 10.0.0.0/16', 'reserved b 10.0.1.0/24']));

it('says when --region stands in for a region that a row names in other words', async () =>
  expect(
    (
      await imported({ 'a.csv': 'CIDR,Account,Region\n10.1.0.0/16,shop,Ireland\n10.2.0.0/16,shop,-' }, [
        '--region',
        'us-east-1',
      ])
    ).findings,
  ).toMatchObject([{ line: 2, message: expect.stringContaining('"Ireland" is no region') }]));

it('gives a merged cell to every row beside it', async () => {
  const rows = [
    ['Account', 'Name', 'CIDR'],
    ['blog', 'a', '10.1.0.0/16'],
    ['', 'b', '10.2.0.0/16'],
    ['', 'c', '10.3.0.0/16'],
  ];
  const parts = unzipSync(workbook([['Notes']], rows));
  const merged = strFromU8(parts['xl/worksheets/sheet1.xml']).replace(
    '</sheetData>',
    '$&<mergeCells><mergeCell ref="A2:A3"/></mergeCells>',
  );
  const book = zipSync({ ...parts, 'xl/worksheets/sheet1.xml': strToU8(merged) });
  const { entries } = await imported({ 'a.xlsx': book }, ['--account', 'shop', '--region', 'us-east-1']);
  expect(entries.map(({ id }) => id)).toEqual(['blog/us-east-1/a', 'blog/us-east-1/b', 'shop/us-east-1/c']);
});

describe('a file of an unknown kind', () => {
  const TEMPLATE =
    'Resources:\n  Vpc:\n    Type: AWS::EC2::VPC\n    Properties:\n      CidrBlock: 10.0.0.0/16\n      Tenancy: default\n';
  it.each([
    ['stack.yaml', TEMPLATE],
    ['stack', TEMPLATE],
    ['routes.yml', 'routes:\n  - 10.0.0.0/8\n'],
    ['other.yaml', 'vpcs:\n  - name: a\n    cidr: 10.0.0.0/16\n'],
    ['page.xls', '<html>\n<table>\n<tr><td>10.0.0.0/16</td></tr>\n</table>\n</html>'],
    ['data.json', json({ networks: ['10.0.0.0/16'] })],
    ['data.json', json({ results: [{ prefix: '10.0.0.0/16' }] })],
    ['router.txt', 'hostname r1\nip route 10.0.0.0/8 192.168.1.1\n'],
    ['list.json', json(['10.0.0.0/16'])],
    [
      'shown.txt',
      '# aws_vpc.a:\nresource "aws_vpc" "a" {\n  cidr_block = "10.0.0.0/16"\n  password = "hunter2"\n  id = "x"\n}',
    ],
  ])('is refused in one line: %s', async (name, content) => {
    const { code, out } = await new Scratch({ [name]: content }).run('import', name, '--dry-run');
    expect([code, out]).toEqual([1, expect.stringMatching(/^[^\n]* is of no kind that import reads[^\n]*\n$/)]);
  });

  it('is not a list of names and CIDRs, nor Markdown that quotes Terraform', async () => {
    expect((await preview('plan.txt', 'prod:\n  web: 10.1.0.0/24\n  db: 10.2.0.0/24')).entries).toHaveLength(2);
    expect((await preview('README.md', '- a: 10.1.0.0/24\n```hcl\npool_configurations = {\n```')).entries).toHaveLength(
      1,
    );
  });
});

it.each([
  ['a.tfvars.json', `{"top_cidr":${'['.repeat(20_000)}${']'.repeat(20_000)}}`, 'past the limit of 256'],
  ['a.json', `{"Vpcs":${'['.repeat(20_000)}${']'.repeat(20_000)}}`, 'past the limit of 256'],
  ['a.tfvars.json', `{"top_cidr":"\${${'!'.repeat(50_000)}true}"}`, 'cannot be read'],
  ['a.json', '```json\n{"Vpcs":[]}\n```', 'Markdown code fence'],
  ['a.json', '{"Vpcs":\u00a0[]}', 'no-break space'],
  ['a.tf', 'module "a" {\n  top_cidr\u00a0= []\n}', 'no-break space'],
  ['network-config.yaml', '```yaml\ndefaultVpc: {}\n```', 'Markdown code fence'],
])('names what is wrong with %s (%#)', async (name, content, message) =>
  expect(await preview(name, content)).toMatchObject({
    code: 1,
    findings: [{ message: expect.stringContaining(message) }],
  }),
);

describe('scopes', () => {
  const NETBOX = 'Prefix,Status,VRF,Description\n10.60.0.0/16,Container,Global,cloud\n10.60.0.0/20,Active,blue,shop\n';

  it("a global container of NetBox holds every VRF's prefixes", async () => {
    const { scratch } = await imported({
      'a.csv': `${NETBOX}10.60.1.0/24,Active,blue,web\n10.60.0.0/21,Active,red,lab\n`,
    });
    expect([await scopesOf(scratch), await nextIn(scratch, 'cloud', 20)]).toMatchObject([
      { shop: 'blue', lab: 'red' },
      '10.60.16.0/20',
    ]);
  });

  it('so does a row that other rows make a pool, and the output names the scope', async () => {
    const files = { 'a.csv': 'Name,CIDR,VRF\ncloud,10.60.0.0/16\nshop,10.60.0.0/20,blue\nweb,10.60.32.0/20' };
    expect((await new Scratch(files).run('import', 'a.csv', '--dry-run')).out).toContain('shop (scope blue)');
    expect(await nextIn((await imported(files)).scratch, 'cloud', 20)).toBe('10.60.16.0/20');
  });

  it("a VRF's own container of the same range takes nothing", async () => {
    const { scratch } = await imported({ 'a.csv': `${NETBOX}10.60.0.0/16,Container,blue,mine\n` });
    expect(await nextIn(scratch, 'cloud', 20)).toBe('10.60.16.0/20');
  });

  it("a namespace of Nautobot is no part of another's container", async () => {
    const { scratch } = await imported({ 'a.csv': NETBOX.replace('VRF', 'Namespace') });
    expect(await nextIn(scratch, 'cloud', 20)).toBe('10.60.0.0/20');
  });

  it.each([
    ['each above its rows', [0, 1, 2, 3, 4, 5, 6]],
    ['all at the top', [0, 2, 5, 3, 6, 1, 4]],
  ])('a network view of Infoblox is one, with the headers %s', async (_, order) => {
    const rows = [
      'header-networkcontainer,address*,netmask*,network_view,comment',
      'networkcontainer,10.50.0.0,16,default,campus',
      'HEADER-NETWORK,address*,netmask*,routers,network_view,comment',
      'Network,10.50.1.0,255.255.255.0,10.50.1.1,Default,staff',
      'network,10.50.1.0,255.255.255.0,10.50.1.1,lab,bench',
      'header-ipv6network,address*,cidr*,comment',
      'ipv6network,2001:db8:5::,64,six',
    ];
    const { scratch, findings } = await imported({ 'a.csv': order.map((i) => rows[i]).join('\n') });
    expect([await scopesOf(scratch), findings]).toEqual([
      { campus: 'private', staff: 'private', bench: 'lab', six: 'private' },
      [],
    ]);
  });
});

describe("an account's id", () => {
  const rows = (...cells) => ({
    'a.csv': `Name,CIDR,Region,Environment,Account,Account id\n${cells.map((each, i) => `n${i},10.${i}.0.0/20,us-east-1,dev,${each}`).join('\n')}`,
  });

  it.each([
    [',123456789', []],
    [',123456789.0', []],
    [',"123,456,789"', []],
    [',0001-2345-6789', []],
    ['123456789,', []],
  ])('gets its leading zeros back from %s', async (cells, notes) => {
    const result = await imported(rows(cells), ['--account', 'shop']);
    expect([kindsOf(result), notesOf(result)]).toEqual([
      ['existing account-000123456789/us-east-1/n0 10.0.0.0/20'],
      notes,
    ]);
  });

  it('is doubted where it has lost more zeros than is likely', async () =>
    expect((await imported(rows(',4711'))).findings).toMatchObject([
      { message: expect.stringContaining('000000004711') },
    ]));

  it.each([',1.23457E+11', ',"1,23457e+11"', '1.23457E+11,', ',TBD', ',1234567890123'])(
    'is named as damaged in %s, and never filed under --account',
    async (cells) =>
      expect(await imported(rows(cells), ['--account', 'shop'])).toMatchObject({
        entries: [{ kind: 'reserved' }],
        findings: [{ line: 2, message: expect.stringContaining('is damaged') }],
      }),
  );

  it('is named as damaged though the name tells the account', async () =>
    expect(await imported(rows('blog,3.33333E+11'))).toMatchObject({
      entries: [{ id: 'blog/us-east-1/n0' }],
      findings: [{ message: expect.stringContaining('is damaged') }],
    }));

  it('is not needed for a name that differs only in its hyphens', async () => {
    const result = await imported(rows('Shared Services,555555555555', 'SharedServices,'));
    expect([result.entries.map(({ id }) => id.split('/')[0]), result.findings]).toEqual([
      Array(2).fill('shared-services'),
      [],
    ]);
  });

  it('that two names have gets one warning', async () => {
    const result = await imported(
      rows('One,555555555555', 'Two,555555555555', 'two,555555555555', `Store,${IDS.shop}`),
    );
    expect(result.findings.map(({ line, message }) => `${line} ${message.split(' both')[0]}`)).toEqual([
      '3 "Two" and "one"',
      '5 "Store" and "shop"',
    ]);
  });
});

describe("a user's text", () => {
  const descriptionsOf = async (files) =>
    (await (await imported(files)).scratch.ok('export')).reserved.map(({ description }) => description);

  it.each(['№ 1', '№\u00a01  of ½ m²™', 'ﬁrst ＡＢ', 'می\u200cخواهم 👩\u200d💻', "'90s lab", 'C:\\new <team>'])(
    '%s stays as it is',
    async (text) => {
      for (const files of [
        { 'a.csv': `CIDR,Description\n10.1.0.0/16,${text}` },
        { 'a.md': `|CIDR|Description|\n|-|-|\n|10.1.0.0/16|${text}|` },
        { 'a.md': `- ${text}: 10.1.0.0/16` },
        {
          'a.xlsx': workbook([
            ['CIDR', 'Description'],
            ['10.1.0.0/16', text.replace('<', '&lt;')],
          ]),
        },
      ])
        expect(await descriptionsOf(files)).toEqual([text]);
    },
  );

  it('is not cut in silence, nor inside a character', async () => {
    const result = await imported({ 'a.csv': `CIDR,Description\n10.1.0.0/16,${'😀'.repeat(200)}` });
    expect([rulesOf(result.findings), (await result.scratch.ok('export')).reserved[0].description]).toEqual([
      ['shortened'],
      '😀'.repeat(127),
    ]);
  });
});

describe('a better second import', () => {
  const files = {
    'a.json': json({
      Vpcs: [{ VpcId: 'vpc-1', CidrBlock: '10.1.0.0/16', CidrBlockAssociationSet: [{ CidrBlock: '10.2.0.0/16' }] }],
      Subnets: [0, 1].map((i) => ({
        SubnetId: `subnet-${i}`,
        VpcId: 'vpc-1',
        CidrBlock: `10.1.${i}.0/24`,
        Tags: [{ Key: 'Name', Value: 'web' }],
      })),
    }),
  };
  const BETTER = ['import', 'a.json', '--account', 'shop', '--region', 'us-east-1'];

  it("removes the first's reserved copies, and frees nothing", async () => {
    const { scratch } = await imported(files);
    expect(await scratch.ok(...BETTER)).toMatchObject({
      replaced: [
        { id: 'vpc-1', cidr: '10.1.0.0/16', by: 'shop/us-east-1/vpc-1' },
        { id: 'vpc-1', cidr: '10.2.0.0/16' },
        { id: 'web', cidr: '10.1.0.0/24' },
        { id: 'web-10-1-1-0-24' },
      ],
      findings: [],
    });
    expect([(await scratch.ok('export')).reserved, (await scratch.ok('review', '--base', 'main')).freed]).toEqual([
      [],
      [],
    ]);
  });

  it("keeps a range of another name, and the rest of a copy's", async () => {
    const reserved = 'reserved:\n  dc: { cidrs: [10.1.0.0/16] }\n  vpc-1: { cidrs: [10.2.0.0/16, 10.3.0.0/16] }\n';
    const scratch = new Scratch(plain('{}', files, reserved));
    expect(rulesOf((await scratch.ok(...BETTER)).findings)).toEqual(['recorded-twice']);
    expect(scratch.read(NETWORK)).toContain(reserved.replace('10.2.0.0/16, ', ''));
  });
});

it('many warnings are printed by cause, and --json has them all', async () => {
  const rows = Array.from(
    { length: 3000 },
    (_, i) => `10.${i % 250}.${Math.floor(i / 250)}.${i % 2}/24,${i % 2 ? `n${i}` : 'free'}`,
  );
  const scratch = new Scratch({ 'a.csv': `CIDR,Name\n${rows.join('\n')}\nTBD,x\n10.255.0.0/16,y` });
  const printed = (await scratch.run('import', 'a.csv', '--dry-run')).out.split('\n\n')[0].split('\n');
  const more = '  and 1497 more like these, 1500 in all; --json lists them';
  expect(printed.map((line) => /marks it as free|host bits|no CIDR/.exec(line)?.[0] ?? line)).toEqual([
    ...Array(3).fill('marks it as free'),
    more,
    ...Array(3).fill('host bits'),
    more,
    'no CIDR',
  ]);
  const { findings } = await scratch.ok('import', 'a.csv', '--dry-run');
  expect([findings.length, Object.keys(findings[0])]).toEqual([
    3001,
    ['rule', 'severity', 'message', 'subject', 'file', 'line', 'column'],
  ]);
});

it('check groups its warnings too, but never its errors', async () => {
  const entries = (keys) => Array.from({ length: 30 }, (_, i) => `  e${i}: { cidr: 172.16.0.0/16${keys} }\n`).join('');
  const printed = async (keys) =>
    (
      await new Scratch(plain(undefined, { 'accounts/shop/us-east-1.yaml': `existing:\n${entries(keys)}` })).run(
        'check',
      )
    ).out;
  expect(await printed('')).toContain('and 26 more like these');
  expect((await printed(', x: 1')).match(/unknown-key/g)).toHaveLength(30);
});
