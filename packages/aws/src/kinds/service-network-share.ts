import type { Driver } from '../driver';
import { latticeShareDriver } from './services/shares';
import { ownNetworks } from './services/wholes';

const usual = latticeShareDriver('service-network-share', 'service-network', ownNetworks);

export const serviceNetworkShareDriver: Driver<'service-network-share'> = {
  ...usual,
  actions: { ...usual.actions, write: [...usual.actions.write, 'vpc-lattice:DeleteServiceNetworkVpcAssociation'] },
};
