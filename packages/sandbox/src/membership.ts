import type { Context, Tags } from './context';

export const ROOT = 'r-sbox';

/** An account as the organisation knows it, whether it was given in the options or made by a call. */
export interface Member {
  id: string;
  email: string;
  name: string;
  /** The id of a unit, or of the root. */
  parent: string;
  state: string;
  tags: Tags;
}

/** What calls have changed about a unit or an account that the options gave. */
export type Amendment = Partial<Pick<Member, 'parent' | 'tags'>>;

function madeAccount({ world }: Context, id: string): Member | undefined {
  return world.accounts.find((account) => account.id === id);
}

/** Of an account, a unit or the root. */
export function tagsOn(context: Context, id: string): Tags {
  const { world, organization } = context;
  return (madeAccount(context, id) ?? world.amendments[id])?.tags ?? organization?.details?.[id]?.tags ?? {};
}

export function amend(context: Context, id: string, change: Amendment): void {
  Object.assign(madeAccount(context, id) ?? (context.world.amendments[id] ??= {}), change);
}

function givenAccount(context: Context, id: string): Member {
  const { world, organization } = context;
  const { name = id, email = `${id}@example.com`, state = 'ACTIVE' } = organization?.details?.[id] ?? {};
  const parent = world.amendments[id]?.parent ?? organization?.members[id]?.[0] ?? ROOT;
  return { id, email, name, parent, state, tags: tagsOn(context, id) };
}

/** All of them, with the management account. The options may name one that a call made: the world knows better. */
export function accountsOf(context: Context): Member[] {
  const { members = {}, managementAccount } = context.organization ?? {};
  const made = new Set(context.world.accounts.map(({ id }) => id));
  const given = new Set([...(managementAccount ? [managementAccount] : []), ...Object.keys(members)]);
  return [
    ...[...given].filter((id) => !made.has(id)).map((id) => givenAccount(context, id)),
    ...context.world.accounts,
  ];
}

/** Each unit's parent. A member lists its own unit first, and then those above it. */
export function parentsOf({ world, organization }: Context): Map<string, string> {
  const { members = {}, units = [], details = {} } = organization ?? {};
  const movedTo = [...world.accounts, ...Object.values(world.amendments)].flatMap(({ parent = ROOT }) =>
    parent === ROOT ? [] : parent,
  );
  const all = [...units, ...Object.values(members).flat(), ...movedTo];
  const above = Object.values(members).flatMap((own) =>
    own.slice(0, -1).map((unit, i) => [unit, own[i + 1] ?? ROOT] as const),
  );
  return new Map([...all.map((unit) => [unit, details[unit]?.parent ?? ROOT] as const), ...above]);
}

/** The units that an account is in, its own first. An account outside the organisation has no list. */
export function unitsOf(context: Context, id: string): readonly string[] | undefined {
  const parent = (madeAccount(context, id) ?? context.world.amendments[id])?.parent;
  if (parent === undefined) return context.organization?.members[id];
  const parents = parentsOf(context);
  const units: string[] = [];
  // Members that list the same units in different orders would make a circle.
  for (let unit = parent; unit !== ROOT && !units.includes(unit); unit = parents.get(unit) ?? ROOT) units.push(unit);
  return units;
}
