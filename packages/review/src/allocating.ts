import { pinEdits, type Allocated } from '@cadastre/allocator';
import {
  asWarnings,
  combineWrites,
  errorAt,
  isError,
  Refusal,
  refuseOnErrors,
  sortFindings,
  suggest,
  UsageError,
  wholeFile,
  withWrites,
  type Files,
} from '@cadastre/ground';
import { writeFiles } from '@cadastre/ground/disk';
import {
  applyEdits,
  AWS_REGIONS,
  loadRegistry,
  NAME_PATTERN,
  NAME_RULE,
  REGION_PATTERN,
  SECTIONS,
  yamlPath,
  type Edit,
  type ParseCache,
  type Tags,
} from '@cadastre/registry';
import { forkPoint, openView, policyFindings, workingFiles, type Host } from '@cadastre/workspace';
import { allocateChecked } from './judge';

export interface AllocateRequest {
  base?: string;
  dryRun?: boolean;
  /** Warns of what policy would say about the new blocks in a review. */
  advise?: boolean;
  /** Written together with the pins, or not at all. */
  edits?: (files: Files) => Edit[];
}

export interface NewRequest {
  account: string;
  region: string;
  name: string;
  kind: 'vpc' | 'reservation';
  size?: number;
  pool?: string;
  family?: string;
  layout?: string;
  /** The size of a secondary IPv6 block. */
  ipv6?: number;
  tags?: Tags;
}

/** Pins every open request, or none if one fails. */
export function allocateAndPin(host: Host, { base, dryRun, advise, edits }: AllocateRequest): Allocated {
  const asRead = workingFiles(host);
  const first = applyEdits(asRead, edits?.(asRead) ?? []);
  const own = withWrites(asRead, first);
  const cache: ParseCache | undefined = advise ? new Map() : undefined;
  const against = { base: base ?? forkPoint(host), cache };
  const result = allocateChecked(openView(host, { ...against, own }));
  const findings = sortFindings(result.findings);
  if (findings.some(isError)) return { ...result, allocations: [], findings };
  const writes = combineWrites(first, applyEdits(own, pinEdits(result.allocations)));
  if (!dryRun) writeFiles(host.root, writes, asRead);
  if (!advise) return { ...result, findings };
  // Read again with the pins, which move the lines that findings point at.
  const view = openView(host, { ...against, own: withWrites(asRead, writes) });
  const pinned = new Set(result.allocations.map(({ subject }) => subject.id));
  const advice = policyFindings(view, view.head.registry).findings.filter(({ subject }) => pinned.has(subject));
  return { ...result, findings: [...findings, ...asWarnings(advice)] };
}

export function requestEdits(
  files: Files,
  { account, region, name, kind, size, pool, family, layout, ipv6, tags }: NewRequest,
): Edit[] {
  if (!NAME_PATTERN.test(name)) throw new UsageError(`"${name}" is not ${NAME_RULE}`);
  if (!REGION_PATTERN.test(region))
    throw new UsageError(`"${region}" is not an AWS region; ${suggest(region, AWS_REGIONS)}`);
  const { registry, findings } = loadRegistry(files);
  refuseOnErrors(findings);
  const holder = registry.accounts.get(account);
  if (!holder) {
    throw new Refusal([
      errorAt(
        'unknown-account',
        wholeFile('accounts'),
        `there is no account "${account}"; ${suggest(account, registry.accounts.keys())}`,
      ),
    ]);
  }
  if (holder.closed)
    throw new Refusal([errorAt('closed-account', holder, `${account} is closed; use another account`, 'closed')]);
  const twin = registry.entries.find(({ id }) => id === `${account}/${region}/${name}`);
  if (twin)
    throw new Refusal([
      errorAt(
        'duplicate-name',
        twin,
        `${twin.id} is there already${twin.cidr ? ` as ${twin.cidr.text}` : ''}; choose another name`,
      ),
    ]);
  const blocks = ipv6 === undefined ? undefined : { v6: { size: ipv6, family: 'ipv6' } };
  const value = Object.fromEntries(
    Object.entries({ size, pool, family, layout, tags, blocks }).filter(([, given]) => given !== undefined),
  );
  return [{ file: yamlPath(files, `accounts/${account}/${region}.yaml`), path: [SECTIONS[kind], name], value }];
}
