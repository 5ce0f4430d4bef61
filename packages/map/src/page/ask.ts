import { allocate } from '@cadastre/allocator';
import type { Cidr, Family } from '@cadastre/cidr';
import { wholeFile } from '@cadastre/ground';
import { parseSize, sizeProblem, toYaml, type Entry } from '@cadastre/registry';
import type { MapData } from '../data';
import { code, field, h, section, select, snippet } from './dom';
import { amendRoute, currentRoute, linkTo } from './route';

interface Question {
  size: string;
  account: string;
  place: string;
  pool: string;
}

type Answer = { cidr: Cidr; pool: string; yaml: string; problem?: undefined } | { problem: string };

/** Puts the request to the allocator that the bot runs. */
function answer({ registry, holds }: MapData, question: Question): Answer {
  const [size, account] = [parseSize(question.size), registry.accounts.get(question.account)];
  if (size === undefined) return { problem: 'Give a prefix length, such as 22.' };
  if (!account) return { problem: 'The registry has no account yet.' };
  const family: Family = registry.pools.get(question.pool)?.family ?? (size > 32 ? 'ipv6' : 'ipv4');
  const tooOdd = sizeProblem('VPC block', family, size);
  if (tooOdd) return { problem: `A /${size} cannot be built: ${tooOdd}.` };

  let name = 'new-vpc';
  for (let n = 2; registry.entries.some(({ id }) => id === `${account.id}/${question.place}/${name}`); n++)
    name = `new-vpc-${n}`;
  const request: Entry = {
    ...wholeFile(`${account.id}/${question.place}/${name}`),
    kind: 'vpc',
    name,
    account,
    region: question.place,
    size,
    family,
    pool: question.pool || undefined,
    tags: {},
    ownTags: {},
    blocks: [],
    subnets: [],
    acceptDeletion: new Map(),
  };
  const { allocations, findings } = allocate({ ...registry, entries: [...registry.entries, request] }, { holds });
  const given = allocations.find(({ subject }) => subject === request);
  if (!given)
    return {
      problem:
        findings.find(({ subject }) => subject === request.id)?.message ??
        'Its pool waits for the range that Amazon chooses.',
    };
  const { sizes: { largest = 0, smallest = 128 } = {}, requiredTags = {} } = registry.pools.get(given.pool) ?? {};
  if (size < largest || size > smallest)
    return {
      problem: `${given.pool} hands out nothing ${size < largest ? `larger than /${largest}` : `smaller than /${smallest}`}.`,
    };

  const inherited: Record<string, string> = { Name: name, environment: account.environment, ...account.tags };
  const missing = Object.entries(requiredTags).filter(([key, value]) => inherited[key] !== value);
  const [pin, tags] = [
    { size, pool: given.pool, cidr: given.cidr.text },
    missing.length > 0 ? Object.fromEntries(missing) : undefined,
  ];
  return {
    ...given,
    yaml: toYaml({ vpcs: { [name]: family === 'ipv4' ? { ...pin, tags } : { tags, blocks: { v6: pin } } } }),
  };
}

export function askPanel(data: MapData, regions: readonly string[]): HTMLElement {
  const { registry } = data;
  const route = currentRoute();
  const pairs = (values: Iterable<string>): [string, string][] => Array.from(values, (value) => [value, value]);
  // The question starts from what is in view.
  const inView = registry.pools.get(route.at?.replace('pool:', '') ?? '');
  const [stage, place] = [inView?.environment ?? route.env, inView?.region ?? route.region];
  const example = registry.entries.find(
    ({ kind, account, region }) =>
      kind === 'vpc' &&
      region === (place ?? region) &&
      (stage ? account.environment === stage : account.environment !== 'network'),
  );
  const form = h(
    'form',
    { class: 'fields', onsubmit: (event) => event.preventDefault(), oninput: () => update(true) },
    field('Size', h('input', { name: 'size', value: route.size ?? '/22', inputmode: 'numeric', autocomplete: 'off' })),
    field('Account', select('account', pairs(registry.accounts.keys()), route.account ?? example?.account.id)),
    field('Region', select('place', pairs(regions), route.place ?? place ?? example?.region)),
    field(
      'Pool',
      select(
        'pool',
        [['', 'The one that fits'], ...pairs(registry.pools.keys())],
        route.pool ?? (inView?.children.length === 0 ? inView.id : undefined),
      ),
    ),
  );
  const output = h('div', { class: 'answer', role: 'status' });
  const panel = section('', form, output);
  const update = (typed: boolean): void => {
    const question = {
      account: '',
      place: '',
      ...Object.fromEntries(new FormData(form) as unknown as Iterable<[string, string]>),
    } as Question;
    if (typed) amendRoute({ ...question });
    panel.firstElementChild?.replaceChildren(`Where would a /${parseSize(question.size) ?? '?'} go?`);
    const result = answer(data, question);
    if (result.problem !== undefined) return output.replaceChildren(h('p', { class: 'problem' }, result.problem));
    output.replaceChildren(
      h(
        'p',
        {},
        h('strong', {}, code(result.cidr.text)),
        ' in ',
        h('a', { href: linkTo(`pool:${result.pool}`) }, result.pool),
        '. Add this to ',
        code(`accounts/${question.account}/${question.place}.yaml`),
        '. The review checks policy, and pins it anew if someone is quicker.',
      ),
      snippet(result.yaml),
    );
  };
  // The map is painted first; with a large registry, allocating takes a moment.
  setTimeout(() => update(false));
  return panel;
}
