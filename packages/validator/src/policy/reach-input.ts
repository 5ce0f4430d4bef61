import { overlaps } from '@cadastre/cidr';
import { groupBy, isDefined, once } from '@cadastre/ground';
import { NO_CHANGE, reachAgainst, reachIn, type Party, type Reach } from '@cadastre/reach';
import { accountsById, identityOf, membersOf, serviceIdentity, type Registry } from '@cadastre/registry';
import type { PolicyInput } from './input-schema';

type Link = PolicyInput['reach']['standing'][number];

/** By each new name, those that it has replaced. */
type Renamings = ReadonlyMap<string | undefined, readonly string[]>;

function renamingsOf(moves: readonly { was: string; is: string | undefined }[]): Renamings {
  return new Map(
    [...groupBy(moves, ({ is }) => is)].map(([is, same]) => [is, [...new Set(same.map(({ was }) => was))]]),
  );
}

/** A segment that has gone lives on wherever its VPCs are now. */
function renamedSegments(base: Registry, head: Registry): Renamings {
  const isGone = (name: string): boolean => !head.network.transit?.segments.has(name);
  if (![...(base.network.transit?.segments.keys() ?? [])].some(isGone)) return new Map();
  const segments = new Map(membersOf(head).map(({ vpc, segment }) => [identityOf(vpc, vpc), segment]));
  return renamingsOf(
    membersOf(base).flatMap(({ vpc, segment }) =>
      segment && isGone(segment) ? [{ was: segment, is: segments.get(identityOf(vpc, vpc)) }] : [],
    ),
  );
}

function renamedEnvironments(base: Registry, head: Registry): Renamings {
  const accounts = once(() => accountsById(head));
  const left = [...base.accounts.values()].filter(({ environment }) => !head.environments.has(environment));
  return renamingsOf(
    left.map(({ awsId, environment }) => ({ was: environment, is: accounts().get(awsId)?.environment })),
  );
}

/** The rules' settings are the base's, so what a change renames also goes by its name there. */
export function reachInput(head: Registry, base?: Registry): PolicyInput['reach'] {
  const { opened, closed } = base ? reachAgainst(base, head) : NO_CHANGE;
  const [formerSegments, formerEnvironments] = [
    base && renamedSegments(base, head),
    base && renamedEnvironments(base, head),
  ];
  const reserved = [...head.reserved, ...(base?.reserved ?? [])];
  const standing = once(
    () =>
      new Set([
        ...head.entries.filter(({ retired }) => !retired).map((entry) => identityOf(entry, entry)),
        ...head.services.filter(({ retired }) => !retired).map(serviceIdentity),
      ]),
  );

  const namesOf = ({ segment, cidrs = [] }: Party): string[] => {
    const touched = reserved.filter((range) => range.cidrs.some((one) => cidrs.some((other) => overlaps(one, other))));
    const former = (segment && formerSegments?.get(segment)) || [];
    return [...new Set([segment, ...former, ...touched.map(({ id }) => id)].filter(isDefined))];
  };
  const sideOf = (party: Party, mayBeGone: boolean): Link['from'] => {
    const { id, kind, segment, vpcs } = party;
    const environments = party.environments.flatMap((name) => [name, ...(formerEnvironments?.get(name) ?? [])]);
    const keys = party.service ? [party.service] : vpcs;
    const gone = mayBeGone && keys.length > 0 && !keys.some((key) => standing().has(key));
    return { id, kind, environments, segment, names: namesOf(party), vpcs: vpcs.length, gone };
  };
  const linksOf = (all: readonly Reach[], mayBeGone = false): Link[] =>
    all.map(({ from, to, via, families }) => ({
      from: sideOf(from, mayBeGone),
      to: sideOf(to, mayBeGone),
      via,
      families: [...families],
    }));
  return { standing: linksOf(reachIn(head)), opened: linksOf(opened), closed: linksOf(closed, true) };
}
