import { countAddresses, formatCount, largestOf } from '@cadastre/cidr';
import type { Registry } from '@cadastre/registry';
import { code, h, table } from './dom';
import { linkTo } from './route';
import { STATE_NAMES } from './strip';
import { KEPT_ROOM, freeOf, type Parcel } from './tree';

/** What a pool has passed on to its children counts as far as they have used it. */
function unusedIn(parcel: Parcel): bigint {
  const children = parcel.children.filter(({ pool }) => pool && !pool.retired);
  return children.reduce((sum, child) => sum + unusedIn(child), countAddresses(freeOf(parcel)));
}

export function useOf(parcel: Parcel): number {
  const all = countAddresses(parcel.cidrs);
  return all === 0n ? 0 : Number(((all - unusedIn(parcel)) * 10n ** 12n + all - 1n) / all) / 10 ** 10;
}

/** Never rounds a pool to empty or to full. */
export function formatUse(percent: number): string {
  return percent > 0 && percent < 0.1
    ? '<0.1%'
    : percent > 99.9 && percent < 100
      ? '>99.9%'
      : `${Number(percent.toFixed(1))}%`;
}

export function leftOf(parcel: Parcel): string {
  return formatCount(parcel.cidrs[0]?.family ?? 'ipv4', countAddresses(freeOf(parcel)));
}

export function sharingOf({ network }: Registry, { pool }: Parcel): string {
  return pool?.shareWith.join(', ') || (network.ipam ? 'IPAM account only' : 'Every account');
}

function meter(percent: number): HTMLElement {
  return h(
    'span',
    { class: 'use' },
    h(
      'span',
      { class: 'meter' },
      h('span', { class: percent >= 80 ? 'high' : '', style: `width:${percent}%;min-width:${percent > 0 ? 2 : 0}px` }),
    ),
    formatUse(percent),
  );
}

const nameCell = (parcel: Parcel): (HTMLElement | undefined)[] => [
  h('a', { href: linkTo(parcel.key) }, parcel.kind === 'subnet' ? `${parcel.entry?.name}/${parcel.name}` : parcel.id),
  parcel.mark && h('span', { class: 'badge change' }, parcel.mark),
];
const cidrCell = ({ cidrs }: Parcel): HTMLElement => code(cidrs.map(({ text }) => text).join(', ') || 'not pinned');

export function poolTable(registry: Registry, pools: readonly Parcel[]): HTMLElement {
  const ranked = pools.map((parcel) => ({ parcel, use: useOf(parcel) })).sort((a, b) => b.use - a.use);
  return table(
    ['Pool', 'CIDR', 'Use', 'Addresses left', 'Largest free block', 'Shared with'],
    ranked,
    ({ parcel, use }) => [
      [
        ...nameCell(parcel),
        (parcel.pool?.children.length ?? 0) > 0 &&
          h(
            'span',
            { class: 'badge', title: 'Its use counts what is taken in its child pools; what is left is outside them' },
            'parent',
          ),
      ],
      cidrCell(parcel),
      meter(use),
      leftOf(parcel),
      code(largestOf(freeOf(parcel))?.text ?? 'none'),
      sharingOf(registry, parcel),
    ],
  );
}

export function parcelTable(parcels: readonly Parcel[]): HTMLElement {
  return table(['Name', 'CIDR', 'Kind', 'State', 'Owner or note'], parcels, (parcel) => [
    nameCell(parcel),
    cidrCell(parcel),
    parcel.kind,
    h('span', { class: 'state' }, h('span', { class: `swatch ${parcel.state}` }), STATE_NAMES[parcel.state]),
    (parcel.kind === 'subnet' || parcel.kind === KEPT_ROOM
      ? parcel.note
      : (parcel.entry?.account.owner ?? parcel.note)) ?? '',
  ]);
}
