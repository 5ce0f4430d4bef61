// What an expression may hold of the module's inputs, and the record of what is done with them.
import { memberType, type Type } from '../hcl/type';
import { isMapping, isPrimitive, membersOf as valuesIn, type Primitive, type Value } from '../hcl/value';

export type Kind = 'bool' | 'number' | 'string' | 'list' | 'map';

/** `passedOn` and `shown` hold for all that is inside too. */
export type Mark =
  /** Handed whole to a provider, a remote module or a function that cannot be followed. */
  | 'passedOn'
  /** Part of an output. */
  | 'shown'
  /** Feeds a `for_each`. */
  | 'repeats'
  | 'compared'
  | 'looped'
  /** Read by a key that is computed. */
  | 'indexed'
  | 'measured'
  /** Read where it may not be missing. */
  | 'required';

/** An input, or a part of one. */
export class Use {
  readonly marks: Set<Mark> = new Set();
  /** What is read of it by name. */
  readonly fields: Map<string, Use> = new Map();
  member?: Use;
  key?: Use;
  /** What it has to be, as far as its use tells. */
  kind?: Kind;
  /** The constants that it is compared with or looked up among. */
  readonly constants: Set<Primitive> = new Set();
  /** Those among them that stand in a list or a table. */
  readonly listed: Set<Primitive> = new Set();

  constructor(
    readonly type: Type,
    readonly usual?: Value,
  ) {}

  field(name: string): Use {
    const known = this.fields.get(name) ?? new Use(memberType(this.type, name));
    this.fields.set(name, known);
    return known;
  }

  anyMember(): Use {
    return (this.member ??= new Use(memberType(this.type)));
  }

  /** What is done with any member is done with the fields too. To be called once all uses are known. */
  settle(): void {
    for (const field of this.member ? this.fields.values() : []) field.adopt(this.anyMember());
    for (const part of [this.member, ...this.fields.values()]) part?.settle();
  }

  private adopt(other: Use): void {
    for (const each of other.marks) if (each !== 'required') this.marks.add(each);
    suggest([this], [...other.constants]);
    suggest([this], [...other.listed], true);
    this.kind ??= other.kind;
    for (const [name, field] of other.fields) this.field(name).adopt(field);
    if (other.member) this.anyMember().adopt(other.member);
  }

  /** Whether more of it matters than the fields that are read by name. */
  isUsedWhole(): boolean {
    return (['passedOn', 'shown', 'looped', 'indexed'] as const).some((each) => this.marks.has(each));
  }
}

/** A collection that the module makes. */
interface Built {
  members: Flows;
  keys: Flows;
  fields: ReadonlyMap<string, Flows>;
  isList: boolean;
  marks: Set<Mark>;
}

type Flow = Use | Built | { constant: Primitive };
export type Flows = readonly Flow[];

const isBuilt = (flow: Flow): flow is Built => 'members' in flow;
const usesIn = (flows: Flows): Use[] => flows.filter((flow) => flow instanceof Use);

export function built(parts: Partial<Built>): Flows {
  return [{ members: [], keys: [], fields: new Map(), isList: false, marks: new Set(), ...parts }];
}

export function union(...all: Flows[]): Flows {
  return [...new Set(all.flat())];
}

export function expect(flows: Flows, kind: Kind): void {
  for (const use of usesIn(flows)) use.kind ??= kind;
}

export function mark(flows: Flows, what: Mark): void {
  const goesDeep = what === 'passedOn' || what === 'shown';
  for (const flow of flows) {
    if ('constant' in flow || flow.marks.has(what)) continue;
    flow.marks.add(what);
    if (!isBuilt(flow)) continue;
    if (goesDeep) mark([...flow.members, ...[...flow.fields.values()].flat()], what);
    if (goesDeep || what === 'repeats') mark(flow.keys, what);
  }
}

function constantsIn(flows: Flows): Primitive[] {
  return flows.flatMap((flow) =>
    'constant' in flow ? [flow.constant] : flow instanceof Use && isPrimitive(flow.usual) ? [flow.usual] : [],
  );
}

export function suggest(flows: Flows, constants: readonly Primitive[], listed = false): void {
  for (const use of usesIn(flows))
    for (const constant of constants) {
      use.constants.add(constant);
      if (listed) use.listed.add(constant);
    }
}

export function compare(left: Flows, right: Flows): void {
  for (const [one, other] of [
    [left, right],
    [right, left],
  ] as const) {
    suggest(one, constantsIn(other));
    // Any type can be tested for null.
    if (!other.some((flow) => 'constant' in flow && flow.constant === null)) mark(one, 'compared');
  }
}

/** The constants among the members, and for an input those of its default. */
export function constantMembers(flows: Flows): Primitive[] {
  const usual = usesIn(flows).flatMap((use) => valuesIn(use.usual ?? null).filter(isPrimitive));
  return [...usual, ...constantsIn(flows.filter(isBuilt).flatMap(({ members }) => members))];
}

function anyMemberOf(flows: Flows): Flows {
  return union(
    ...flows.map((flow) => {
      if (isBuilt(flow)) return [...flow.members, ...[...flow.fields.values()].flat()];
      return flow instanceof Use ? [flow.anyMember()] : [];
    }),
  );
}

export function membersOf(flows: Flows): Flows {
  mark(flows, 'looped');
  return anyMemberOf(flows);
}

export function keysOf(flows: Flows): Flows {
  mark(flows, 'looped');
  return flows.flatMap((flow): Flows => {
    if (isBuilt(flow)) return [...flow.keys, ...[...flow.fields.keys()].map((constant) => ({ constant }))];
    if (!(flow instanceof Use)) return [];
    return flow.type.is === 'set' ? [flow.anyMember()] : [(flow.key ??= new Use({ is: 'string' }))];
  });
}

/** `on[key]`, where `name` is the key if that is a constant. */
export function fieldOf(on: Flows, key: Flows, name: Primitive | undefined, guarded: boolean): Flows {
  if (typeof name !== 'string') {
    const tables = on.flatMap((flow) =>
      isBuilt(flow) ? [...flow.fields.keys()] : flow instanceof Use && isMapping(flow.usual) ? flow.usual.keys : [],
    );
    suggest(key, tables, true);
    mark(on, 'indexed');
    if (typeof name === 'number') expect(on, 'list');
    return anyMemberOf(on);
  }
  const found = union(
    ...on.map((flow) => {
      if (isBuilt(flow)) return flow.fields.get(name) ?? flow.members;
      return flow instanceof Use ? [flow.field(name)] : [];
    }),
  );
  // Where there are several sources, as after `merge`, any one of them may have it.
  if (!guarded && on.length === 1) mark(found, 'required');
  return found;
}

/** The members, with those of any list among them in its place. */
export function flattened(flows: Flows): Flows {
  const isList = (flow: Flow): boolean =>
    isBuilt(flow) ? flow.isList : flow instanceof Use && /list|set/.test(flow.type.is);
  const members = membersOf(flows);
  const lists = members.filter(isList);
  // One without a type might be a list as well, and is then read in ways that are not seen.
  mark(
    usesIn(members).filter(({ type }) => type.is === 'any'),
    'indexed',
  );
  return union(
    members.filter((flow) => !isList(flow)),
    lists.length > 0 ? flattened(lists) : [],
  );
}

/** What stands beside an input as its fallback tells its kind. */
export function likeFallback(flows: Flows, fallback: Flows): void {
  for (const flow of fallback) {
    if (isBuilt(flow)) expect(flows, flow.isList ? 'list' : 'map');
    else if ('constant' in flow && flow.constant !== null)
      expect(
        flows,
        typeof flow.constant === 'boolean' ? 'bool' : typeof flow.constant === 'number' ? 'number' : 'string',
      );
  }
}
