import type { Resource } from '@cadastre/planner';
import { allocate, explainRefusal, releaseAllocation, retagAllocation } from './allocation';
import type { Handler } from './job';

const holderKey = ({ account, region }: Resource): string => `${account} ${region}`;

export const reservationHandler: Handler<'reservation'> = {
  create(job, { desired }) {
    const tags = job.tagsFor(desired, holderKey(desired));
    return allocate(job, desired, `Reserved for account ${desired.account}`, tags).catch((error: unknown) =>
      explainRefusal(job, desired, desired.props.cidr, error),
    );
  },

  update: (job, { existing, desired }, id) => retagAllocation(job, id, existing, desired, holderKey(desired)),

  delete: (job, { desired }, id) => releaseAllocation(job, desired, id),
};
