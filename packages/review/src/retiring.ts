import { addDays, errorAt, once, refuseOnErrors, type Files } from '@cadastre/ground';
import {
  applyEdits,
  compareWithBase,
  editOf,
  poolOf,
  type Block,
  type Claim,
  type Entry,
  type HubRegion,
  type Ipam,
  type Pool,
  type Registry,
  type Service,
  type ServiceNetwork,
  type Transit,
} from '@cadastre/registry';
import { isRecent } from '@cadastre/validator';
import { forkPoint, openRegistry, openView, todayOn, writeChecked, type Host } from '@cadastre/workspace';
import { findService, findSubject, poolsUnder, refusal } from './subjects';

type Retirable = Pool | Claim | Ipam | Transit | HubRegion | Service | ServiceNetwork;

export interface Retired {
  id: string;
  retired: string;
  until: string;
  /** What goes with a pool. */
  also: string[];
  isIpam: boolean;
  isHub: boolean;
}

/** The VPCs, reservations and secondary blocks that have their addresses from some pools. */
function drawnFrom(registry: Registry, pools: readonly Pool[]): Claim[] {
  const draws = (claim: Entry | Block, entry: Entry): boolean =>
    pools.includes(poolOf(registry, claim) as Pool) && (!entry.awsId || claim.pool !== undefined);
  return registry.entries
    .filter(({ kind }) => kind !== 'existing')
    .flatMap((entry): Claim[] => (draws(entry, entry) ? [entry] : entry.blocks.filter((block) => draws(block, entry))));
}

function goingWith(registry: Registry, pool: Pool, withEntries: boolean): Retirable[] {
  const pools = poolsUnder(registry, pool);
  const claims = drawnFrom(registry, pools);
  const remedy =
    'pass --with-entries to have it deleted too, or keep the pool and give it "opt_in: true", so that it serves no plain request';
  const live = withEntries ? [] : claims.filter(({ retired }) => !retired);
  refuseOnErrors(
    live.map((claim) =>
      errorAt('pool-mismatch', claim, `${claim.id} has its block from ${pool.id}; ${remedy}`, 'pool'),
    ),
  );
  return [...pools.slice(1), ...claims];
}

/** Returns a test of whether a date has yet to be merged. Outside git, all count as merged. */
function unmergedDates(host: Host, own: Files): (subject: Retirable) => boolean {
  const base = forkPoint(host);
  const merged = once(() => {
    const view = openView(host, { own, base });
    const pairing = view.base && compareWithBase(view.base.registry, view.head.registry);
    const claims = pairing?.claims.map(({ before, after }) => ({ before: before.claim, after: after?.claim })) ?? [];
    const { services = [], serviceNetworks = [] } = view.base?.registry ?? {};
    const wholes = [...services, ...serviceNetworks].map((before) => ({
      before,
      after: findService(view.head.registry, before.id),
    }));
    return [...(pairing?.pools ?? []), ...claims, ...wholes];
  });
  return ({ id, retired }) => merged().some(({ before, after }) => after?.id === id && before.retired !== retired);
}

/** Starts a quarantine. Retiring again keeps the date, unless that is unmerged and has grown too old for the review. */
export function retire(host: Host, id: string, withEntries = false): Retired {
  const { files, registry } = openRegistry(host);
  const { ipam, transit, quarantineDays } = registry.network;
  const ofHub = transit ? [transit, ...transit.regions.values()] : [];
  const section = registry.pools.has(id) ? undefined : [ipam, ...ofHub].find((part) => part?.id === id);
  const subject: Retirable =
    section ??
    findService(registry, id) ??
    findSubject(registry, id, [...registry.services, ...registry.serviceNetworks]);
  if (subject.at.path[0] === 'existing')
    throw refusal(
      'not-managed',
      subject,
      `${id} is only on record, and Cadastre never deletes it; remove its entry instead`,
    );
  const today = todayOn(host);
  const isUnmerged = unmergedDates(host, files);
  const needsDate = (one: Retirable): boolean => !one.retired || (!isRecent(one.retired, today) && isUnmerged(one));
  const others = 'children' in subject ? goingWith(registry, subject, withEntries).filter(needsDate) : [];
  const dated = needsDate(subject) ? [subject, ...others] : others;
  writeChecked(
    host,
    files,
    applyEdits(
      files,
      dated.map((one) => editOf(one, ['retired'], today)),
    ),
  );
  const retired = dated.includes(subject) ? today : (subject.retired ?? today);
  return {
    id: subject.id,
    retired,
    until: addDays(retired, quarantineDays),
    also: others.map((one) => one.id),
    isIpam: subject === ipam,
    isHub: ofHub.some((part) => part === subject),
  };
}
