import type { Spec } from '../spec';
import { BOT_SPECS } from './bot';
import { EXCHANGE_SPECS } from './exchange';
import { MODULE_SPECS } from './modules';
import { POLICY_SPECS } from './policy';
import { REQUEST_SPECS } from './requests';
import { ROLLOUT_SPECS } from './rollout';
import { SETUP_SPECS } from './setup';

export const SPECS: readonly Spec[] = [
  ...REQUEST_SPECS,
  ...ROLLOUT_SPECS,
  ...MODULE_SPECS,
  ...POLICY_SPECS,
  ...EXCHANGE_SPECS,
  ...SETUP_SPECS,
  ...BOT_SPECS,
];
