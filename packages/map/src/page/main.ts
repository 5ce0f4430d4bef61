import { deserialise } from '../data';
import { askPanel } from './ask';
import { field, h, select } from './dom';
import { mapView } from './map-view';
import { plannerView } from './planner-view';
import { amendRoute, currentRoute, linkTo } from './route';
import { buildTree } from './tree';

const data = deserialise(document.getElementById('data')?.textContent ?? '');
const tree = buildTree(data);
const { network, pools, entries, environments } = data.registry;
const regions = [
  ...new Set([...network.regions.keys(), ...[...pools.values(), ...entries].flatMap(({ region }) => region ?? [])]),
].sort();

const main = h('main');
const choices = (all: string, values: Iterable<string>): [string, string][] => [
  ['', all],
  ...Array.from(values, (value): [string, string] => [value, value]),
];
const controls = {
  q: h('input', {
    type: 'search',
    name: 'q',
    placeholder: 'Address, CIDR, name, team or account',
    autocomplete: 'off',
    spellcheck: 'false',
  }),
  env: select('env', choices('All', environments.keys()), ''),
  region: select('region', choices('All', regions), ''),
};
const toolbar = h(
  'form',
  {
    class: 'toolbar',
    role: 'search',
    onsubmit: (event) => (event.preventDefault(), main.querySelector<HTMLElement>('td a')?.focus()),
    oninput: () => (
      amendRoute(Object.fromEntries(Object.entries(controls).map(([name, { value }]) => [name, value || undefined]))),
      render()
    ),
  },
  field('Search', controls.q),
  field('Environment', controls.env),
  field('Region', controls.region),
);
const tabs = { map: h('a', {}, 'Map'), planner: h('a', { href: '#view=planner' }, 'Planner') };

function toggleTheme(): void {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = dark ? 'light' : 'dark';
}

function render(): void {
  const route = currentRoute();
  const planning = route.view === 'planner';
  tabs.map.href = linkTo(undefined);
  tabs.map.setAttribute('aria-current', String(!planning));
  tabs.planner.setAttribute('aria-current', String(planning));
  toolbar.hidden = planning;
  for (const [name, control] of Object.entries(controls))
    if (control.value !== (route[name] ?? '')) control.value = route[name] ?? '';
  const asks = !route.q && (!route.at || /^(pool|scope):/.test(route.at));
  main.replaceChildren(
    ...(planning ? plannerView(route) : [...mapView(data, tree, route), ...(asks ? [askPanel(data, regions)] : [])]),
  );
  document.title = `${main.querySelector('h1')?.firstChild?.textContent} · ${network.name}`;
}

document.body.append(
  h(
    'header',
    {},
    h('span', { class: 'brand' }, h('span', { class: 'logo' }), h('b', {}, 'Cadastre'), h('span', {}, network.name)),
    h('nav', { 'aria-label': 'Views' }, tabs.map, tabs.planner),
    h('button', { type: 'button', onclick: toggleTheme, 'aria-label': 'Switch between light and dark' }, '◐'),
  ),
  toolbar,
  main,
  h('footer', {}, `As of ${data.today}. Press / to search, and Escape to zoom out.`),
);

addEventListener('hashchange', () => {
  render();
  scrollTo(0, 0);
  main.querySelector('h1')?.focus({ preventScroll: true });
});
addEventListener('keydown', (event) => {
  if (event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement) return;
  if (event.key === 'Escape')
    [...main.querySelectorAll<HTMLElement>('.trail a')].at(currentRoute().range ? -1 : -2)?.click();
  if (event.key !== '/' || toolbar.hidden) return;
  event.preventDefault();
  controls.q.focus();
});
render();
