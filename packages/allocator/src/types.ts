import type { Cidr } from '@cadastre/cidr';
import { errorAt, type Finding } from '@cadastre/ground';
import type { Claim, Entry, Freed, Merged, Pool } from '@cadastre/registry';

export interface Allocation {
  subject: Pool | Claim;
  /** The pool's path; for a subnet, the id of the block that holds it. */
  pool: string;
  cidr: Cidr;
  /** It is the subnet's /64, and not its own block. */
  isDualStack?: true;
  /** Why the pin that it had is replaced. */
  repinned?: string;
}

/** A block that an unmerged change has taken. */
export interface Hold {
  id: string;
  kind: 'pool' | 'block' | 'subnet';
  /** For a subnet, the identity of its VPC. */
  scope: string;
  cidr: Cidr;
}

export interface HeldBy extends Hold {
  holder: string;
}

/** What each step of an allocation reads and adds to. */
export interface Run {
  /** Without it nothing is known to be unmerged, so no pin is replaced. */
  merged?: Merged;
  /** By id, each entry in a file that has changed, with what it was on the base. Pinning makes copies, so ids stand in. */
  changed: ReadonlyMap<string, Entry | undefined>;
  holds: readonly HeldBy[];
  /** Blocks of the base, which stay taken even where the head has dropped them. */
  baseBlocks: readonly { cidr: Cidr; scope: string }[];
  /** Those of them that were only on record. An unmerged pin gives way to these too. */
  freed: readonly Freed[];
  allocations: Allocation[];
  findings: Finding[];
}

/** Refuses a request that is open only because its merged pin was deleted. */
export function refuseLostPin(run: Run, subject: Pool | Claim): boolean {
  const lost = run.merged?.lostBlock(subject);
  if (lost) {
    const pin = subject.kind === 'pool' ? `cidrs: [${lost.text}]` : `cidr: ${lost.text}`;
    run.findings.push(
      errorAt(
        'block-moved',
        subject,
        `${subject.id} is merged as ${lost.text}, and a merged block never moves; put "${pin}" back`,
      ),
    );
  }
  return lost !== undefined;
}
