import type { KindOf } from '../kind';
import { A_WHOLE, desiredWhole, nameTaken, WHOLE_PROPERTIES, wholeSummary, type WholeShape } from './services/shared';

export interface ServiceNetworkShape extends WholeShape {
  /** Existing only: the ids of the VPCs that are joined to it, whoever has done that. */
  vpcs?: readonly string[];
}

export const serviceNetworkKind: KindOf<'service-network'> = {
  ...A_WHOLE,
  properties: WHOLE_PROPERTIES,
  desired: {
    ofServiceNetwork: (registry, network) => [
      { ...desiredWhole(registry, network, network.shareWith), kind: 'service-network' },
    ],
  },
  summary: wholeSummary,
  inItsPlace: nameTaken,
  foundWith: ['service-network'],
  wiring: { outlastsKey: 'kept' },
};
