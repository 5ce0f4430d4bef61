import { comesAfter, networksOf, type Registry, type Service } from '@cadastre/registry';
import type { KindOf } from '../kind';
import { A_PART, desiredShare, unsharingNote } from './services/shared';
import { SHARE_PROPERTIES, shareSummary, type ShareShape } from './share';

export type ServiceShareShape = ShareShape;

/** A network of a later stage takes the service in from its own account, so that no stage writes in another's. */
export function accountsToShareWith(registry: Registry, service: Service): string[] {
  const later = networksOf(registry, service).filter((network) => comesAfter(registry, network, service));
  return later.map(({ account }) => (account.isAwaited ? account.id : account.awsId));
}

export const serviceShareKind: KindOf<'service-share'> = {
  ...A_PART,
  properties: SHARE_PROPERTIES,
  desired: {
    ofService: (registry, service) =>
      desiredShare(registry, service, accountsToShareWith(registry, service)).map((share) => ({
        ...share,
        kind: 'service-share',
        followsReach: true,
      })),
  },
  summary: shareSummary,
  footnote: unsharingNote,
  foundWith: ['service'],
  wiring: {},
};
