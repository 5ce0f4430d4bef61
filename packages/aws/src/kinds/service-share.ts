import type { Driver } from '../driver';
import { latticeShareDriver } from './services/shares';
import { ownServices } from './services/wholes';

export const serviceShareDriver: Driver<'service-share'> = latticeShareDriver('service-share', 'service', ownServices);
