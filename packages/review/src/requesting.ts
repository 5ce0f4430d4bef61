import {
  errorAt,
  Refusal,
  refuseOnErrors,
  suggest,
  UsageError,
  wholeFile,
  withWrites,
  type Files,
} from '@cadastre/ground';
import {
  applyEdits,
  AWS_REGIONS,
  loadRegistry,
  NAME_PATTERN,
  NAME_RULE,
  parseSize,
  REGION_PATTERN,
  SECTIONS,
  yamlPath,
  type Edit,
  type Tags,
} from '@cadastre/registry';
import { blocksForLayout } from './layout-blocks';

export interface NewRequest {
  account: string;
  region: string;
  name: string;
  kind: 'vpc' | 'reservation';
  size?: number;
  cidr?: string;
  pool?: string;
  family?: string;
  layout?: string;
  /** The size of a secondary IPv6 block. */
  ipv6?: number;
  /** By name, the size or the CIDR of further IPv4 blocks. */
  blocks?: Tags;
  tags?: Tags;
}

function checkPlace(files: Files, { account, region, name }: NewRequest): void {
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
}

export function requestEdits(files: Files, request: NewRequest): Edit[] {
  checkPlace(files, request);
  const { account, region, name, kind, size, cidr, pool, family, layout, ipv6, tags } = request;
  const file = yamlPath(files, `accounts/${account}/${region}.yaml`);
  const entryEdit = (blocks: Record<string, object>): Edit => {
    const value = {
      size,
      pool,
      cidr,
      family,
      layout,
      tags,
      blocks: Object.keys(blocks).length > 0 ? blocks : undefined,
    };
    return { file, path: [SECTIONS[kind], name], value };
  };
  const given = Object.entries(request.blocks ?? {}).map(([block, text]) => [
    block,
    parseSize(text) === undefined ? { cidr: text } : { size: parseSize(text) },
  ]);
  const asked = { ...Object.fromEntries(given), ...(ipv6 !== undefined && { v6: { size: ipv6, family: 'ipv6' } }) };
  if (!layout) return [entryEdit(asked)];
  const draft = loadRegistry(withWrites(files, applyEdits(files, [entryEdit(asked)]))).registry;
  const vpc = draft.entries.find(({ id }) => id === `${account}/${region}/${name}`);
  return [entryEdit({ ...asked, ...(vpc && blocksForLayout(draft, vpc)) })];
}
