import {
  DEFAULT_PLAN,
  networkYaml,
  planPools,
  type PlanInput,
  type PlannedPool,
  type PoolPlan,
} from '@cadastre/allocator';
import { countAddresses, formatCount } from '@cadastre/cidr';
import { plural, UsageError } from '@cadastre/ground';
import { code, field, h, section, select, snippet, table } from './dom';
import { amendRoute, type Route } from './route';
import { strip } from './strip';
import type { Parcel } from './tree';

const ORDERS = [
  'region,unit,environment',
  'region,environment,unit',
  'unit,region,environment',
  'unit,environment,region',
  'environment,region,unit',
  'environment,unit,region',
];

function parcelOf({ name, cidr, children }: PlannedPool, path = name): Parcel {
  return {
    key: path,
    id: path,
    name,
    kind: 'pool',
    state: children.length > 0 ? 'pool' : 'allocated',
    cidrs: [cidr],
    children: children.map((child) => parcelOf(child, `${path}/${child.name}`)),
  };
}

function download(yaml: string): void {
  const href = URL.createObjectURL(new Blob([yaml], { type: 'application/yaml' }));
  h('a', { href, download: 'network.yaml' }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

/** A plan that was accepted has only names, numbers and commas in it, so it needs no quoting. */
function initCommand(input: PlanInput): string {
  const flags = Object.entries(input).filter(([key, value]) => value !== DEFAULT_PLAN[key as keyof PlanInput]);
  return [
    'cadastre init',
    ...flags.map(
      ([key, value]) =>
        `--${key} ${
          value
            .replace(/\s*:\s*/g, ':')
            .split(/[\s,]+/)
            .filter(Boolean)
            .join(',') || '""'
        }`,
    ),
  ].join(' ');
}

function drawing(plan: PoolPlan, input: PlanInput): Node[] {
  const top = parcelOf(plan.top);
  const flatten = (parcel: Parcel): Parcel[] => [parcel, ...parcel.children.flatMap(flatten)];
  const firstBranch = ({ children: [first] }: Parcel): Parcel[] =>
    first?.children.length ? [first, ...firstBranch(first)] : [];
  const yaml = networkYaml(plan);
  return [
    section(
      plural(plan.count, 'pool'),
      plan.warnings.map((warning) => h('p', { class: 'warning' }, warning)),
      strip(top, plan.top.cidr, plan.top.cidr.text, {}),
      firstBranch(top).flatMap((pool) =>
        pool.cidrs.map((range) => strip(pool, range, `Enlarged: ${pool.id}, ${range.text}`, {})),
      ),
      h(
        'p',
        {},
        h('button', { type: 'button', class: 'primary', onclick: () => download(yaml) }, 'Download network.yaml'),
      ),
      h('p', {}, 'Or make the whole registry, with the same pools:'),
      snippet(initCommand(input)),
    ),
    section(
      'The tree',
      table(['Pool', 'CIDR', 'Addresses'], flatten(top), ({ id, cidrs }) => [
        id,
        code(cidrs[0]?.text ?? ''),
        formatCount(plan.top.cidr.family, countAddresses(cidrs)),
      ]),
    ),
  ];
}

export function plannerView(route: Route): Node[] {
  const start = (key: keyof PlanInput): string => route[key] ?? DEFAULT_PLAN[key];
  const text = (name: keyof PlanInput, placeholder?: string): HTMLElement =>
    h('input', {
      name,
      value: start(name),
      placeholder,
      autocomplete: 'off',
      autocapitalize: 'off',
      spellcheck: 'false',
    });
  const form = h(
    'form',
    {
      class: 'fields wide card',
      onsubmit: (event) => event.preventDefault(),
      oninput: () => amendRoute({ ...update() }),
    },
    field('Top CIDR', text('cidr')),
    field(
      'Order of levels',
      select(
        'levels',
        ORDERS.map((order) => [order, order.replaceAll(',', ' › ')]),
        start('levels'),
      ),
    ),
    field('Room to grow, %', text('growth'), 'Kept free at every level'),
    field('Regions', text('regions'), 'Weigh one with a colon: us-east-1:2'),
    field('Business units', text('units', 'none'), 'Such as retail, finance'),
    field('Environments', text('environments'), 'In the order of the rollout'),
  );
  const [problem, output] = [h('div', { role: 'alert' }), h('div')];
  const update = (): PlanInput => {
    const input = Object.fromEntries(
      new FormData(form) as unknown as Iterable<[string, string]>,
    ) as unknown as PlanInput;
    try {
      output.replaceChildren(...drawing(planPools(input), input));
      problem.replaceChildren();
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      problem.replaceChildren(h('p', { class: 'problem' }, error.message));
    }
    // The last good plan stays in view while a half-typed one is wrong, but cannot be downloaded.
    output.inert = problem.hasChildNodes();
    return input;
  };
  update();
  return [h('h1', { tabindex: '-1' }, 'Pool planner'), form, problem, output];
}
