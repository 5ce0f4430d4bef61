import type { Tags } from '@cadastre/registry';
import type { KindOf, Wait } from '../kind';
import { CHANGEABLE, FIXED } from '../property';
import type { ResourceOf } from '../resource';
import { flowLogKey } from './wiring/keys';
import { IN_ITS_VPC, labelsOf, ofWiring, partOf, type Site } from './wiring/site';

/** Of all of a VPC's traffic, to a bucket. */
export interface FlowLogShape {
  props: { id?: string; destination: string; tags: Tags };
  /** Existing only: why AWS cannot write to the bucket. */
  deliveryError?: string;
}

const NAME = 'flow-logs';

function desiredLog(site: Site): ResourceOf<'flow-log'>[] {
  const destination = site.wiring.flowLogs;
  if (!destination) return [];
  const props = { ...labelsOf(site, NAME), destination };
  return [{ ...partOf(site, NAME, flowLogKey(site.key, destination)), kind: 'flow-log', props }];
}

function ailment({ awsId, deliveryError }: ResourceOf<'flow-log'>, { id }: ResourceOf<'flow-log'>): string | undefined {
  return (
    deliveryError &&
    `AWS cannot deliver ${id} (${awsId}): ${deliveryError}; let delivery.logs.amazonaws.com write in the bucket's policy, or name another under flow_logs`
  );
}

/** AWS cannot point one at another bucket, and the record is to have no gap. */
const NEW_BEFORE_OLD: Wait = {
  strength: 'needs',
  earlier: ({ kind, action, desired }) => (kind === 'flow-log' && action === 'create' ? desired.parent : undefined),
  later: ({ kind, action, desired }) => (kind === 'flow-log' && action === 'delete' ? desired.parent : undefined),
};

export const flowLogKind: KindOf<'flow-log'> = {
  ...IN_ITS_VPC,
  properties: { id: CHANGEABLE, destination: FIXED, tags: CHANGEABLE },
  desired: ofWiring(desiredLog),
  waits: [NEW_BEFORE_OLD],
  summary: ({ props }) => [`to ${props.destination}`],
  // AWS refuses a second one like it.
  accepts: () => true,
  wiring: { counted: () => 'flow logs', ailment },
};
