// What a change opens and closes, in the words of the review.
import { reachSentence, type Party, type Reach } from '@cadastre/reach';
import { groupByKey, groupOfOne, segmentKey } from '../../network/groups';
import { hasMoved, type Change } from '../../network/marks';
import type { Network, Place } from '../../network/model';
import { h, section } from '../dom';
import { changeBadge, fewAtATime } from './parts';
import { linkToCell, linkToPath } from './state';

const AT_A_TIME = 10;

const line = (change: Change, ...content: (Node | string | undefined)[]): HTMLElement =>
  h('div', {}, changeBadge(change), h('span', {}, content));

function groupKeyFor(network: Network, { kind, id, vpcs }: Party): string | undefined {
  const place = network.places.get(vpcs[0] ?? '');
  if (kind === 'segment') return groupByKey(network, segmentKey(id))?.key;
  return place ? groupOfOne(place).key : groupByKey(network, kind === 'internet' ? kind : `range:${id}`)?.key;
}

/** No table shows the way to an account that a subnet is shared with, to a service, or beyond a VPN gateway. */
function linkFor(network: Network, { from, to, via }: Reach): HTMLElement | undefined {
  if (via === 'share' || via === 'vpn_gateway' || via === 'service') return undefined;
  if (from.kind !== 'segment' && to.kind !== 'segment') return h('a', linkToPath(from.id, to.id), 'Show the path');
  const [row, column] = [groupKeyFor(network, from), groupKeyFor(network, to)];
  return row && column ? h('a', linkToCell(row, column), 'Show the pairs') : undefined;
}

function whereIs(node: Place['now']): string {
  const { segment, attachments = [] } = node?.vpc ?? {};
  return segment ? `in ${segment}` : attachments.length > 0 ? 'an egress VPC' : 'outside the hub';
}

function vpcLine(place: Place): HTMLElement {
  const { id, now, was, presence } = place;
  const where = [was && `was ${whereIs(was)}`, now && `is ${whereIs(now)}`].filter(Boolean).join(', and ');
  return line(presence ?? 'moved', h('a', linkToPath(id), id), ` ${where}`);
}

export function changesSection(network: Network): HTMLElement {
  const { opened, closed } = network.change;
  const vpcs = [...network.places.values()].filter((place) => place.entry && (place.presence ?? hasMoved(place)));
  const reachLine = (change: Change, verb: string) => (reach: Reach) =>
    line(change, `${reachSentence(reach, verb)}. `, linkFor(network, reach));
  return section(
    'In this change',
    opened.length + closed.length === 0 && h('p', {}, 'No reach opens or closes.'),
    opened.length > 0 && fewAtATime('changes', opened, AT_A_TIME, reachLine('opens', 'now reaches')),
    closed.length > 0 && fewAtATime('changes', closed, AT_A_TIME, reachLine('closes', 'no longer reaches')),
    vpcs.length > 0 && fewAtATime('changes', vpcs, AT_A_TIME, vpcLine),
  );
}
