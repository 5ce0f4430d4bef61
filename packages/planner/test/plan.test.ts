import { IDS, load, LIVE, plain, SHOP, TODAY, vpcs, withIpam } from '@testing';
import { describe, expect, it } from 'vitest';
import { changeJson, mdCode, mdTable, mdText, planAgainstBase, planMarkdown, planText } from '../src';

const plan = (base, head) => planAgainstBase(load(base).registry, load(head).registry);

describe('a plan', () => {
  it('runs by stage, and within it by dependency', () => {
    const head = withIpam({
      [LIVE]: vpcs(
        'a: { cidr: 10.70.0.0/20, subnets: { s: { cidr: 10.70.0.0/24, zone: use1-az1 } }, blocks: { z: { cidr: 10.70.16.0/20 } } }',
      ),
    });
    expect(plan({}, head).map(({ environment, kind, id }) => `${environment} ${kind} ${id}`)).toEqual([
      'network ipam ipam',
      'network pool corp',
      'dev pool corp/dev',
      'dev share corp/dev',
      'prod pool corp/prod',
      'prod share corp/prod',
      'prod vpc live/us-east-1/a',
      'prod block live/us-east-1/a/z',
      'prod subnet live/us-east-1/a/s',
    ]);
  });

  const base = withIpam({
    [SHOP]: vpcs('kept: { cidr: 10.60.0.0/24, tags: { a: "1" } }', 'old: { cidr: 10.60.1.0/24 }'),
  });
  const head = withIpam({
    [SHOP]: vpcs(
      'kept: { cidr: 10.60.0.0/24, tags: { b: "```\\n@all" } }',
      'new: { cidr: 10.60.2.0/24 }',
      'old: { cidr: 10.60.1.0/24, retired: 2026-12-20 }',
    ),
  });

  it('is empty for the same registry', () => expect(planText(plan(head, head))).toEqual(['No changes.']));

  it('lists the deletion of a pool after that of its child', () => {
    const pools = (keys) =>
      withIpam({}, `{ p: { cidrs: [10.0.0.0/8], pools: { q: { cidrs: [10.0.0.0/9], ${keys} } }, ${keys} } }`);
    expect(plan(pools(''), pools(`retired: ${TODAY}`)).map(({ id }) => id)).toEqual(['p/q', 'p']);
  });

  it('has nothing for a reservation without IPAM', () => {
    expect(plan(plain(), plain(undefined, { [SHOP]: 'reservations: { r: { cidr: 10.60.0.0/24 } }' }))).toEqual([]);
  });

  it("lists what a pool gains and loses, and never shares it with the IPAM's own account", () => {
    const pool = (keys) => withIpam({}, `{ p: { region: us-east-1, ${keys} } }`);
    const changes = plan(
      pool('cidrs: [10.60.0.0/16], required_tags: { a: x, b: x }, share_with: [shop, blog]'),
      pool('cidrs: [10.60.0.0/16, 10.61.0.0/16], required_tags: { a: x, b: y }, share_with: [shop, live, hub]'),
    );
    expect(planText(changes).slice(1, -2)).toEqual([
      '  ! pool p  10.60.0.0/16, 10.61.0.0/16  us-east-1',
      '  !     cidrs: add 10.61.0.0/16',
      '  !     required_tags.b: "x" -> "y"',
      '  ! share p',
      `  !     principals: add ${IDS.live}`,
      `  !     principals: remove ${IDS.blog}`,
    ]);
  });

  it("does not run the IPAM in a retired pool's region", () => {
    const pools = `{ p: { cidrs: [10.0.0.0/8] }, q: { region: us-east-1, cidrs: [172.16.0.0/16], retired: ${TODAY} } }`;
    expect(changeJson(plan({}, withIpam({}, pools))[0]).after.regions).toEqual(['eu-west-1']);
  });

  it('reads the same as text, Markdown and JSON, deletions first', () => {
    const lines = [
      '- DELETE vpc shop/us-east-1/old  10.60.1.0/24',
      '! vpc shop/us-east-1/kept  10.60.0.0/24',
      '!     tags.a: "1" -> (none)',
      '!     tags.b: (none) -> "```\\n@all"',
      '+ vpc shop/us-east-1/new  10.60.2.0/24',
    ];
    const changes = plan(base, head);
    expect(planText(changes).slice(0, 6)).toEqual([
      'dev: 1 to delete, 1 to create, 1 to update',
      ...lines.map((line) => `  ${line}`),
    ]);
    expect(planMarkdown(changes)).toContain(['```diff', ...lines, '```'].join('\n'));
    expect(changeJson(changes[0])).toMatchObject({
      action: 'delete',
      kind: 'vpc',
      environment: 'dev',
      before: { cidr: '10.60.1.0/24' },
      after: null,
    });
  });
});

it("keeps users' text inert in Markdown", () => {
  expect(mdText('@org/all <img> [x](y) *b* #12 https://x.example\n# h')).toBe(
    '`@org/all` \\<img\\> \\[x\\](y) \\*b\\* `#12` `https://x.example\\n#` h',
  );
  expect(mdCode('a`b')).toBe('`` a`b ``');
  expect(mdTable(['h'], [[mdCode('a|b')]])).toContain('| `a\\|b` |');
});
