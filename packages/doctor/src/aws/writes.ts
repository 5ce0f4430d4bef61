import { homeOf, placeOf, rehearseWrites, type Aws, type Live, type Rehearsal, type Target } from '@cadastre/aws';
import { allOf, errorAt, groupBy, listSome, plural, warningAt, type Finding } from '@cadastre/ground';
import { serviceKindsFor, wiringAmong } from '@cadastre/planner';
import { hubOf, type Account, type Registry } from '@cadastre/registry';
import { checked, notChecked, type Check } from '../check';
import { placesRead, type Wanted } from './places';

interface Tried {
  account: Account;
  region: string;
  /** The registry builds there. */
  isNeeded: boolean;
  rehearsals: Rehearsal[];
}

const actionsThatWere = (result: Rehearsal['result'], { rehearsals }: Tried): string[] =>
  rehearsals.filter((rehearsal) => rehearsal.result === result).map(({ action }) => action);

function denials(tried: readonly Tried[]): Finding[] {
  const isDenied = (place: Tried): boolean => actionsThatWere('denied', place).length > 0;
  const canBuild = new Set(tried.filter((place) => !isDenied(place)).map(({ account }) => account));
  // A policy may well keep an account out of a region where it has nothing.
  const matters = ({ isNeeded, account }: Tried): boolean => isNeeded || !canBuild.has(account);
  const alike = groupBy(tried.filter(isDenied), (place) => `${matters(place)} ${actionsThatWere('denied', place)}`);
  return [...alike.values()].map((same) => {
    const first = same[0] as Tried;
    const places = listSome([...new Set(same.map(({ account, region }) => `${account.id} in ${region}`))]);
    const message = `the apply role is denied ${actionsThatWere('denied', first).join(', ')} for ${places}; export the roles again, and look for a service control policy or a permissions boundary that forbids it`;
    return (matters(first) ? errorAt : warningAt)('denied', first.account, message);
  });
}

/** The writes that got an answer nowhere, by the reason. */
function untried(tried: readonly Tried[]): Check[] {
  const all = tried.flatMap(({ rehearsals }) => rehearsals);
  const answered = new Set(all.filter(({ result }) => result !== 'not tried').map(({ action }) => action));
  const byReason = groupBy(
    all.filter(({ action }) => !answered.has(action)),
    ({ reason }) => reason,
  );
  return [...byReason].map(([reason, same]) =>
    notChecked('other writes', `${reason}: ${[...new Set(same.map(({ action }) => action))].sort().join(', ')}`),
  );
}

/** Sends each write as a dry run, in each region of the accounts, in the IPAM's home and in the hub. */
export async function checkWrites(
  aws: Aws,
  registry: Registry,
  accounts: readonly Account[],
  live: Live,
  wanted: Wanted,
  home?: Target,
): Promise<Check[]> {
  const byId = new Map(accounts.map((account) => [account.awsId, account]));
  const found = groupBy(live.resources, (resource) =>
    homeOf(resource) === 'ipam' ? 'ipam' : `${homeOf(resource)} ${placeOf(resource)}`,
  );
  const hub = hubOf(registry);
  const inHub = hub
    ? [...hub.regions.keys()].map((region) => ({ account: hub.account.awsId, region, kinds: 'hub' as const }))
    : [];
  const places = [
    ...placesRead(live).map((place) => ({ ...place, kinds: 'team' as const })),
    ...(home ? [{ account: home.account, region: home.region, kinds: 'ipam' as const }] : []),
    ...inHub,
  ];
  const tryIn = async (place: (typeof places)[number]): Promise<Tried[]> => {
    const account = byId.get(place.account);
    if (!account) return [];
    const isHome = place.kinds !== 'team';
    const resources = found.get(place.kinds === 'ipam' ? 'ipam' : `${place.kinds} ${placeOf(place)}`) ?? [];
    // What is asked for, and what stands and may have to go.
    const used = [...(wanted.get(placeOf(place)) ?? []), ...resources.filter(({ foreign }) => foreign === undefined)];
    const wiring = [...wiringAmong(used.map(({ kind }) => kind)), ...serviceKindsFor(used)];
    const rehearsals = await rehearseWrites(aws, { ...place, wiring }, registry.network.name, {
      resources,
      ids: live.ids,
    });
    return [{ account, region: place.region, isNeeded: isHome || wanted.has(placeOf(place)), rehearsals }];
  };
  const tried = (await allOf(places.map(tryIn))).flat();
  const [allowed, findings] = [tried.flatMap((place) => actionsThatWere('allowed', place)), denials(tried)];
  const hasAnswers = allowed.length > 0 || findings.length > 0;
  const writes = hasAnswers
    ? checked('writes', findings, `${plural(allowed.length, 'dry run')} allowed`)
    : notChecked('writes', 'no dry run could be made');
  return [writes, ...untried(tried)];
}
