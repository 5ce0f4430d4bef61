import { sameData } from '@cadastre/ground';

/**
 * How one property of a kind compares. A value that is `undefined` is unknown, and is never a difference;
 * `null` means that there is none.
 */
export interface Property<Value = unknown, Of = unknown> {
  differs(was: Value, wanted: Value, desired: Of): boolean;
  /** It is a difference while this holds, even though its value is unknown. */
  isPending?(existing: Of): boolean;
  /** AWS cannot change it, so a difference is a conflict. */
  fixed?: true;
  /** Whether it is a list from which nothing is taken away. */
  keepsSurplus?(desired: Of): boolean;
  /** It is written in several calls, so a run that died may have left any part of it. */
  stepwise?: true;
}

export const CHANGEABLE: Property = { differs: (was, wanted) => !sameData(was, wanted) };

export const FIXED: Property = { ...CHANGEABLE, fixed: true };

/** Shown in a plan, but not kept in AWS or not readable from it. */
export const DESCRIPTIVE: Property = { differs: () => false };

/** What others have added to the list is left in place. */
export const GROWS_ONLY: Property<readonly string[]> = {
  differs: (was, wanted) => wanted.some((item) => !was.includes(item)),
  keepsSurplus: () => true,
};

/** Others may have switched it on for their own use. */
export const SWITCHES_ON: Property<boolean> = { differs: (was, wanted) => wanted && !was };
