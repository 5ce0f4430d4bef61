import { NETWORK_STAGE, type Registry } from './model';

/** `network`, then each environment after the one that it follows. One in a cycle is left out. */
export function stageOrder({ environments }: Registry): string[] {
  const order = [NETWORK_STAGE];
  for (const stage of order) {
    for (const environment of environments.values()) if (environment.after === stage) order.push(environment.id);
  }
  return order;
}
