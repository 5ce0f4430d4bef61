import type { KindOf } from '../kind';
import { A_PART, desiredShare, unsharingNote } from './services/shared';
import { SHARE_PROPERTIES, shareSummary, type ShareShape } from './share';

export type ServiceNetworkShareShape = ShareShape;

export const serviceNetworkShareKind: KindOf<'service-network-share'> = {
  ...A_PART,
  properties: SHARE_PROPERTIES,
  desired: {
    ofServiceNetwork: (registry, network) =>
      desiredShare(registry, network, network.shareWith).map((share) => ({ ...share, kind: 'service-network-share' })),
  },
  summary: shareSummary,
  footnote: unsharingNote,
  foundWith: ['service-network'],
  wiring: {},
};
