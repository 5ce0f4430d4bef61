import { parseCidr } from '@cadastre/cidr';
import { isRecord, ServiceError } from '@cadastre/ground';
import type { Pass } from './converge';

/** The proofs of control for ranges that are brought to AWS. From the environment, never from git. No message quotes it. */
export function authorizations(env: NodeJS.ProcessEnv): Pass['authorizationFor'] {
  return (block) => {
    let all: unknown;
    try {
      all = JSON.parse(env.CADASTRE_BYOIP || '{}');
    } catch {
      throw new ServiceError(
        'CADASTRE_BYOIP is not JSON; write it as {"<cidr>": {"message": "...", "signature": "..."}}',
      );
    }
    const proof = Object.entries(isRecord(all) ? all : {}).find(([key]) => parseCidr(key).cidr?.text === block)?.[1];
    return isRecord(proof) && typeof proof.message === 'string' && typeof proof.signature === 'string'
      ? { message: proof.message, signature: proof.signature }
      : undefined;
  };
}
