import type { Directory, Member, Unit } from '@cadastre/aws';
import { compareText, errorAt, ownValue, Refusal, warningAt, type Finding } from '@cadastre/ground';
import { accountsById, editOf, type Account, type Edit, type Loaded, type Registry } from '@cadastre/registry';
import { withEdits, type Edited } from '../edited';
import { slug } from '../item';
import { noteAt } from '../notes';
import { accountEdits } from '../place/accounts';
import { environmentCalled, environmentInNames } from '../place/environments';
import { nameOfUnit, UNIT_SUFFIX } from '../place/units';

export interface AddedAccount {
  name: string;
  id: string;
  environment: string;
  unit: string | null;
}

export interface OrganizationPlan extends Edited {
  accounts: AddedAccount[];
  findings: Finding[];
}

const ORIGIN = { file: 'aws:organization', line: 1 };

function lineageOf(unit: Unit | undefined): Unit[] {
  return unit ? [unit, ...lineageOf(unit.parent)] : [];
}

/** Adds an organisation's units and accounts to a registry. It changes no key that is there. */
class OrganizationImport {
  readonly edits: Edit[] = [];
  readonly findings: Finding[] = [];
  readonly accounts: AddedAccount[] = [];
  /** Units' ids by name. */
  private readonly units: Map<string, string>;
  private readonly folders: Set<string>;
  private readonly known: Map<string, Account>;

  constructor(
    private readonly registry: Registry,
    private readonly directory: Directory,
    private readonly environment: string | undefined,
  ) {
    this.units = new Map(Object.entries(registry.network.organization?.units ?? {}));
    this.folders = new Set([...registry.accounts.keys()].map((name) => name.toLowerCase()));
    this.known = accountsById(registry);
  }

  run(): void {
    const members = this.directory.members.toSorted((a, b) => compareText(a.id, b.id));
    const { network } = this.registry;
    const { id, managementAccount: management_account } = this.directory;
    if (!network.organization) this.edits.push(editOf(network, ['organization'], { id, management_account }));
    this.nameUnits(members);
    for (const member of members) {
      const account = this.known.get(member.id);
      if (account) this.compare(account, member);
      else this.add(member);
    }
    const ids = new Set(members.map((member) => member.id));
    for (const account of this.known.values()) {
      const message = `${account.id} (${account.awsId}) is not in the organisation ${id}; check its id`;
      if (!ids.has(account.awsId) && !account.closed && !account.isAwaited)
        this.findings.push(warningAt('not-a-member', account, message, 'id'));
    }
  }

  private addUnit(name: string, id: string): void {
    this.units.set(name, id);
    this.edits.push(editOf(this.registry.network, ['organization', 'units', name], id));
  }

  private nameOf({ id }: Unit): string {
    return [...this.units].find(([, each]) => each === id)?.[0] ?? id;
  }

  private nameUnits(members: readonly Member[]): void {
    // Without an `organization`, an account's units were only words. Now they need their ids.
    for (const member of members) {
      const lineage = lineageOf(member.unit);
      for (const [i, name] of this.known.get(member.id)?.units.entries() ?? []) {
        const unit = lineage.find(({ path }) => slug(path.at(-1)) === name) ?? lineage[i];
        if (unit && !this.units.has(name) && !name.startsWith('ou-')) this.addUnit(name, unit.id);
      }
    }
    const accounts = new Set([...this.folders, ...members.map(({ name }) => slug(name)), 'organization']);
    for (const unit of this.directory.units.filter((each) => this.nameOf(each) === each.id)) {
      const wanted = nameOfUnit(unit.path);
      const name = accounts.has(wanted) ? `${wanted}${UNIT_SUFFIX}` : wanted;
      this.addUnit(wanted && name && !this.units.has(name) ? name : unit.id.slice(0, 63), unit.id);
    }
  }

  private compare(account: Account, { unit, state }: Member): void {
    const names = lineageOf(unit).map((each) => this.nameOf(each));
    const [own, ...parents] = names;
    const [listed] = account.units;
    if (state !== 'ACTIVE' && !account.closed) {
      const message = `${account.id} (${account.awsId}) is ${state} in AWS; set "paused: true" or "closed: true"`;
      this.findings.push(warningAt('not-active', account, message));
    }
    if (listed !== undefined && (this.units.get(listed) ?? listed) !== unit?.id) {
      const message = `${account.id} has the unit ${listed}, but in AWS it is in ${own ?? 'the root'}; correct one`;
      this.findings.push(warningAt('unit-mismatch', account, message, 'unit'));
      return;
    }
    if (listed === undefined && own) this.edits.push(editOf(account, ['unit'], own));
    if (account.units.length <= 1 && parents.length > 0) this.edits.push(editOf(account, ['parent_units'], parents));
  }

  /** A tag says it outright. Failing that, the nearest unit or the account's own name may. */
  private environmentOf({ name, unit, tags }: Member): string | undefined {
    const key = Object.keys(tags).find((each) => /^env(ironment)?$/i.test(each));
    const tagged = key && ownValue(tags, key);
    if (tagged) return environmentCalled(this.registry, tagged) ?? this.environment;
    return environmentInNames(this.registry, [...(unit?.path.toReversed() ?? []), name]) ?? this.environment;
  }

  private add(member: Member): void {
    const { id: awsId, name: title, state, unit } = member;
    const leaveOut = (cause: string, why: string): void =>
      void this.findings.push(
        noteAt(ORIGIN, 'account-not-added', `account ${awsId} (${title}) is not added: ${why}`, cause),
      );
    if (state !== 'ACTIVE') return leaveOut('state', `it is ${state}`);
    // An account that has no id yet goes by its address.
    const asker = this.known.get(member.email.toLowerCase());
    if (asker) return leaveOut('asked', `it has the address of ${asker.id}; run "cadastre pin"`);
    const environment = this.environmentOf(member);
    if (!environment)
      return leaveOut(
        'environment',
        'no tag, unit or name gives it an environment of the registry; pass --environment',
      );
    const isFree = (each: string): boolean => !this.folders.has(each) && !this.units.has(each);
    const wanted = slug(title);
    const name = wanted && isFree(wanted) ? wanted : `${wanted?.slice(0, 50) ?? 'account'}-${awsId}`;
    const units = lineageOf(unit).map((each) => this.nameOf(each));
    this.folders.add(name);
    this.edits.push(...accountEdits(this.registry, { id: name, awsId, environment }, { units }));
    this.accounts.push({ name, id: awsId, environment, unit: units[0] ?? null });
  }
}

/** The account folders and units that the registry lacks. `environment` is for accounts that show none of their own. */
export function planOrganization(before: Loaded, directory: Directory, environment?: string): OrganizationPlan {
  const { network } = before.registry;
  if (network.organization && network.organization.id !== directory.id) {
    const message = `the registry is for ${network.organization.id}, but your credentials belong to ${directory.id}; sign in to the right organisation, or correct this id`;
    throw new Refusal([errorAt('other-organization', network, message, 'organization', 'id')]);
  }
  const work = new OrganizationImport(before.registry, directory, environment);
  work.run();
  return {
    accounts: work.accounts.sort((a, b) => compareText(a.name, b.name)),
    findings: work.findings,
    ...withEdits(before, work.edits),
  };
}
