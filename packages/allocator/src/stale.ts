import { contains, sweep, type Cidr } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import type { Claim, Pool } from '@cadastre/registry';
import type { Run } from './types';

export interface Pinned {
  cidr: Cidr;
  /** Pins collide only within one. */
  scope: string;
  label: string;
}

export interface Movable extends Pinned {
  subject: Pool | Claim;
}

/** Only an unmerged request with a size may be pinned anew. One that names a CIDR means that CIDR. */
export function mayMove(run: Run, subject: Pool | Claim): boolean {
  const chosenByAmazon =
    subject.kind === 'pool'
      ? subject.source === 'amazon' && !subject.parent
      : subject.kind === 'block' && subject.amazon;
  return (
    run.merged?.isNew(subject) === true &&
    subject.size !== undefined &&
    !subject.awsId &&
    !subject.retired &&
    !chosenByAmazon
  );
}

/** Why a pin no longer answers its request, leaving collisions aside. */
export function mismatch(
  subject: Pool | Claim,
  cidr: Cidr,
  source: { id: string; cidrs: readonly Cidr[] } | undefined,
): string | undefined {
  if (cidr.prefix !== subject.size) return `${cidr.text} is not a /${subject.size}`;
  return source && !source.cidrs.some((range) => contains(range, cidr))
    ? `${cidr.text} is not in ${source.id}`
    : undefined;
}

/** The movable pins that have to give way, each with the reason: first to fixed blocks, then to each other. */
export function collisions(fixed: readonly Pinned[], movable: readonly Movable[]): Map<Pool | Claim, string> {
  const losers = new Map<Pool | Claim, string>();
  const lose = (loser: Movable, winner: Pinned): void =>
    void losers.set(loser.subject, `${loser.cidr.text} is taken by ${winner.label}`);
  const isMovable = (pin: Pinned): pin is Movable => 'subject' in pin;
  const fixedIn = movable.length > 0 ? groupBy(fixed, (pin) => pin.scope) : undefined;
  for (const [scope, pins] of groupBy(movable, (pin) => pin.scope)) {
    sweep([...(fixedIn?.get(scope) ?? []), ...pins], (pin, enclosing) => {
      const winner = isMovable(pin) && enclosing.find((other) => !isMovable(other));
      if (winner) lose(pin as Movable, winner);
      if (isMovable(pin)) return;
      for (let i = enclosing.length - 1, outer; (outer = enclosing[i]) && isMovable(outer); i--) lose(outer, pin);
    });
    sweep(
      pins.filter((pin) => !losers.has(pin.subject)),
      (pin, [outer]) => outer && lose(pin, outer),
    );
  }
  return losers;
}

export function heldPins(run: Run): Pinned[] {
  return run.holds.map(({ cidr, scope, holder, id }) => ({ cidr, scope, label: `${holder} (${id})` }));
}
