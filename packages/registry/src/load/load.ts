import { errorAt, isError, LIMITS, nearest, wholeFile, type Files, type Finding, type Place } from '@cadastre/ground';
import { AWS_REGIONS, isKnownRegion } from '../aws-facts';
import { NETWORK_STAGE, type Account, type Entry, type Environment, type Network, type Registry } from '../model';
import { accountSchema, regionSchema, type AccountData, type RegionData } from '../schema/account';
import { environmentSchema } from '../schema/environment';
import { networkSchema, type NetworkData } from '../schema/network';
import { buildAccount, buildEntries } from './entries';
import { readModules } from './modules';
import { buildEnvironment, buildNetwork, buildPools, buildReserved, buildUnrouted, NETWORK_SALVAGE } from './network';
import { NETWORK_FILE, sortFiles, stemOf, yamlPath } from './paths';
import { buildServices, type BuiltServices } from './services';
import { Reader, type Document, type ParseCache } from './reader';

export interface Loaded {
  files: Files;
  /** All that is sound, even when there are findings. */
  registry: Registry;
  findings: Finding[];
}

export interface LoadOptions {
  cache?: ParseCache;
  /** The author's own versions of merged files, so that line numbers are theirs. */
  shown?: Files;
}

/** What the regions' files hold. */
interface Contents extends BuiltServices {
  entries: Entry[];
}

const NO_NETWORK: NetworkData = { format: '1', pools: {} };

// A document that two loads share gives both the same objects, so comparing them skips it by identity.
const accountsBuilt = new WeakMap<AccountData, Account>();
const entriesBuilt = new WeakMap<RegionData, Contents & { account: Account; findings: Finding[] }>();

function accountOf(
  reader: Reader,
  folder: string,
  { value: data, at, findings }: Document<AccountData>,
): Account | undefined {
  // An id with a mistake in it has been set aside, and must not pass for a request.
  if (!data || (!data.id && findings.some(isError))) return undefined;
  if (!data.id && !data.email) {
    const message = '"id" is missing; add it, or give an "email" to ask for a new account';
    return void reader.report(errorAt('invalid-value', { id: folder, at }, message, 'id'));
  }
  const account = accountsBuilt.get(data) ?? buildAccount(folder, data, at);
  accountsBuilt.set(data, account);
  return account;
}

function entriesOf(data: RegionData, account: Account, region: string, at: Place): Contents & { findings: Finding[] } {
  const known = entriesBuilt.get(data);
  if (known?.account === account) return known;
  const findings: Finding[] = [];
  const report = (finding: Finding): number => findings.push(finding);
  const entries = buildEntries(data, account, region, at, report);
  const built = { account, findings, entries, ...buildServices({ data, account, region, at }, report) };
  entriesBuilt.set(data, built);
  return built;
}

function readAccount(
  reader: Reader,
  network: Network,
  folder: string,
  paths: ReadonlyMap<string, string>,
  contents: Contents,
): Account | undefined {
  const accountFile = paths.get('account');
  const document = accountFile
    ? reader.read(accountFile, accountSchema, { part: (path) => path.slice(0, 1), subject: () => folder })
    : undefined;
  const account = document && accountOf(reader, folder, document);
  for (const [region, file] of paths) {
    if (file === accountFile) continue;
    if (!accountFile)
      reader.report(
        errorAt(
          'missing-file',
          wholeFile(file),
          `accounts/${folder} has no account.yaml; add one with id, environment and owner`,
        ),
      );
    if (!isKnownRegion(region, network.regions)) {
      const message = `${region} is not a known AWS region; rename the file to ${nearest(region, AWS_REGIONS) ?? '<region>'}.yaml, or list a new region under regions in ${NETWORK_FILE}`;
      reader.report(errorAt('misplaced-file', wholeFile(file), message));
    }
    const { at, value } = reader.read(file, regionSchema, {
      part: (path) => path.slice(0, 2),
      subject: (path) => (path.length > 1 ? `${folder}/${region}/${path[1]}` : file),
    });
    if (!account) reader.damaged.add(file);
    if (!account || !value) continue;
    const built = entriesOf(value, account, region, at);
    for (const finding of built.findings) reader.report(finding);
    for (const entry of built.entries) contents.entries.push(entry);
    contents.services.push(...built.services);
    contents.serviceNetworks.push(...built.serviceNetworks);
  }
  return account;
}

/** Turns files into the model, and reports everything that is wrong with their form. */
export function loadRegistry(files: Files, { cache, shown }: LoadOptions = {}): Loaded {
  const reader = new Reader(files, cache, shown);
  const networkFile = yamlPath(files, NETWORK_FILE);
  if (!files.has(networkFile)) {
    reader.report(
      errorAt(
        'missing-file',
        wholeFile(networkFile),
        `${networkFile} is missing; name the registry's root with -C, or make one with "cadastre init"`,
      ),
    );
  }
  const document = files.has(networkFile) ? reader.read(networkFile, networkSchema, NETWORK_SALVAGE) : undefined;
  const data = document?.value ?? NO_NETWORK;
  const at = document?.at ?? wholeFile(networkFile).at;
  const network = buildNetwork(data, at);
  const sorted = sortFiles(files, network.modulesFolder);
  // In a folder that is no registry's root, only a stray network file is known to be misplaced.
  for (const finding of sorted.findings) if (document ?? stemOf(finding.file) === 'network') reader.report(finding);

  const ofStage = { vpc_defaults: data.vpc_defaults, policy: data.policy, waivers: data.waivers };
  const environments = new Map<string, Environment>([
    [NETWORK_STAGE, buildEnvironment(NETWORK_STAGE, ofStage, at, undefined)],
  ]);
  for (const [id, file] of sorted.stages) {
    if (id === NETWORK_STAGE) continue;
    const stage = reader.read(file, environmentSchema);
    environments.set(id, buildEnvironment(id, stage.value ?? {}, stage.at, stage.value?.after ?? NETWORK_STAGE));
  }

  const accounts = new Map<string, Account>();
  const contents: Contents = { entries: [], services: [], serviceNetworks: [] };
  const { entries } = contents;
  for (const [folder, paths] of sorted.accounts) {
    const account = readAccount(reader, network, folder, paths, contents);
    if (account) accounts.set(folder, account);
    if (entries.length <= LIMITS.entries) continue;
    reader.report(
      errorAt(
        'too-large',
        network,
        `the registry has more than the limit of ${LIMITS.entries} entries; split it into several`,
      ),
    );
    entries.length = 0;
    break;
  }

  const pools = buildPools(data, at, reader.findings);
  const modules = readModules(reader, network.modulesFolder);
  const registry = {
    network,
    pools,
    reserved: buildReserved(data, at),
    unrouted: buildUnrouted(data, at),
    environments,
    accounts,
    ...contents,
    modules,
    damaged: reader.damaged,
  };
  return { files, registry, findings: reader.findings };
}
