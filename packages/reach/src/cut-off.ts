// One subnet is enough for a VPC to reach something, which would hide an outage in one zone.
import { pathBetween } from './answers';
import type { End } from './ends';
import { hostsOfSubnet } from './hosts';
import type { Net } from './net';

export interface CutOff {
  subnet: string;
  reason?: string;
}

/** The two ends of a question, in one net. */
export interface Question {
  net: Net;
  from: End;
  to: End;
}

/** The same question of each subnet, at an end that is a whole VPC. */
function bySubnet(question: Question): Map<string, Question> {
  const atEnd = (side: 'from' | 'to'): [string, Question][] => {
    const { id, vpc } = question[side];
    if (id !== vpc?.id) return [];
    const ends = vpc.subnets.map((subnet) => ({ id: subnet.id, vpc, hosts: hostsOfSubnet(question.net, vpc, subnet) }));
    return ends.map((end) => [end.id, { ...question, [side]: end }]);
  };
  return new Map([...atEnd('from'), ...atEnd('to')]);
}

/** The subnets of either end that the plan connects with the other end, and AWS does not. */
export function subnetsCutOff(live: Question, planned: Question): CutOff[] {
  const asPlanned = bySubnet(planned);
  return [...bySubnet(live)].flatMap(([subnet, { net, from, to }]) => {
    const meant = asPlanned.get(subnet);
    const { reachable, reason } = pathBetween(net, from, to);
    return !reachable && meant && pathBetween(meant.net, meant.from, meant.to).reachable ? [{ subnet, reason }] : [];
  });
}
