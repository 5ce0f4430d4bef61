// What the sections of the view have in common.
import type { Via } from '@cadastre/reach';
import type { Change } from '../../network/marks';
import type { Network, Place } from '../../network/model';
import { h } from '../dom';

/** The network, and what the toolbar picks from it. */
export interface Scene {
  network: Network;
  isPicked: (place: Place) => boolean;
  isNarrowed: boolean;
}

export const WAY_NAMES: Record<Via, string> = {
  hub: 'hub',
  peering: 'peering',
  routes: 'own routes',
  vpn_gateway: 'VPN gateway',
  share: 'shared subnet',
  internet: 'internet',
  service: 'service network',
};

const SIGNS: Record<Change, string> = { new: '+', opens: '+', removed: '−', closes: '−', moved: '→' };

export const figure = (count: number): string => count.toLocaleString('en');
export const counted = (count: number, noun: string): string => `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;

/** The sign and the border tell a change apart without its colour. */
export function changeBadge(change: Change | undefined, text: string = ` ${change}`): HTMLElement | undefined {
  return change && h('span', { class: `badge change ${change}` }, `${SIGNS[change]}${text}`);
}

/** The first few of a list, and a button that adds more. */
export function fewAtATime<T>(
  className: string,
  items: readonly T[],
  step: number,
  draw: (item: T) => HTMLElement,
): HTMLElement {
  const list = h('ul', { class: className });
  const fill = (): HTMLElement | undefined => {
    const added = items.slice(list.children.length, list.children.length + step).map((item) => h('li', {}, draw(item)));
    list.append(...added);
    more.textContent = `Show more (${figure(items.length - list.children.length)} left)`;
    more.hidden = list.children.length === items.length;
    return added[0];
  };
  const more = h('button', { type: 'button', class: 'more', onclick: () => fill()?.querySelector('a')?.focus() });
  fill();
  return h('div', {}, list, items.length > step && more);
}

/** The section that a link leads to. */
export function asLanding(card: HTMLElement): HTMLElement {
  card.classList.add('landing');
  card.tabIndex = -1;
  return card;
}
