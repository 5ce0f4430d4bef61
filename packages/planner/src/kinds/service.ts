import { MONTHLY_PRICES } from '@cadastre/registry';
import type { KindOf } from '../kind';
import { accountsToShareWith } from './service-share';
import {
  A_WHOLE,
  desiredWhole,
  LEAVERS_BEFORE_POLICIES,
  nameTaken,
  WHOLE_PROPERTIES,
  wholeSummary,
  type WholeShape,
} from './services/shared';

export interface ServiceShape extends WholeShape {
  /** Existing only. */
  domain?: string;
}

export const serviceKind: KindOf<'service'> = {
  ...A_WHOLE,
  properties: WHOLE_PROPERTIES,
  desired: {
    ofService: (registry, service) => [
      { ...desiredWhole(registry, service, accountsToShareWith(registry, service)), kind: 'service' },
    ],
  },
  waits: [LEAVERS_BEFORE_POLICIES],
  summary: wholeSummary,
  inItsPlace: nameTaken,
  domainName: ({ domain }) => domain,
  foundWith: ['service'],
  wiring: { outlastsKey: 'kept', monthlyCost: MONTHLY_PRICES.service },
};
