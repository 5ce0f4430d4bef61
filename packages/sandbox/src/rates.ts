// EC2's limits on the rate of requests, from "Request throttling for the Amazon EC2 API" in its Developer Guide.
import type { Call } from './context';

interface Limit {
  capacity: number;
  /** Tokens a second. */
  refill: number;
}

const NON_MUTATING: Limit = { capacity: 100, refill: 20 };
const UNFILTERED: Limit = { capacity: 50, refill: 10 };
/** The resource-intensive actions have the same figures. */
const MUTATING: Limit = { capacity: 50, refill: 5 };

/** Of those with figures of their own, the ones that the sandbox has. */
const UNCATEGORIZED = new Map<string, Limit>([
  ['CreateDefaultVpc', { capacity: 1, refill: 1 }],
  ['CreateNatGateway', { capacity: 10, refill: 1 }],
  ['CreateNetworkInterface', { capacity: 100, refill: 5 }],
  ['CreateTags', { capacity: 100, refill: 10 }],
  ['CreateVpcEndpoint', { capacity: 4, refill: 0.3 }],
  ['DeleteNatGateway', { capacity: 10, refill: 1 }],
  ['DeleteNetworkInterface', { capacity: 100, refill: 5 }],
  ['DeleteTags', { capacity: 100, refill: 10 }],
  ['DeleteVpcEndpoints', { capacity: 4, refill: 0.3 }],
  ['ModifyVpcEndpoint', { capacity: 4, refill: 0.3 }],
]);

const SMALLER_IF_UNFILTERED = ['DescribeNetworkInterfaces', 'DescribeSecurityGroups'];

function limitOf({ action, body }: Call): Limit {
  const own = UNCATEGORIZED.get(action);
  if (own) return own;
  if (!/^(Describe|Get|List|Search)/.test(action)) return MUTATING;
  const isFilteredOrPaged = /(^|&)(Filter\.|MaxResults=|NextToken=)/.test(body);
  return SMALLER_IF_UNFILTERED.includes(action) && !isFilteredOrPaged ? UNFILTERED : NON_MUTATING;
}

/** A bucket for each account, region and action, which starts full. */
export class Buckets {
  private readonly levels = new Map<string, { tokens: number; at: number }>();

  /** Takes a call's token, if there is one at this time, in seconds. */
  take(call: Call, now: number): boolean {
    const limit = limitOf(call);
    const key = `${call.account} ${call.region} ${call.action} ${limit === UNFILTERED}`;
    const last = this.levels.get(key) ?? { tokens: limit.capacity, at: now };
    const tokens = Math.min(limit.capacity, last.tokens + (now - last.at) * limit.refill);
    const hasToken = tokens >= 1;
    this.levels.set(key, { tokens: hasToken ? tokens - 1 : tokens, at: now });
    return hasToken;
  }
}
