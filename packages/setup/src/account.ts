import { unownedAccounts } from '@cadastre/bot';
import {
  combineWrites,
  errorAt,
  isDefined,
  Refusal,
  textFiles,
  UsageError,
  withWrites,
  type Finding,
} from '@cadastre/ground';
import { applyEdits, editOf, isSharedWith, loadRegistry, NAME_PATTERN, NAME_RULE, toYaml } from '@cadastre/registry';
import { openRegistry, writeChecked, type Host } from '@cadastre/workspace';

export interface AccountRequest {
  id?: string;
  /** Without an id, it asks for a new account. */
  email?: string;
  environment: string;
  owner: string;
  unit?: string;
}

/** Makes editors complete and check the file. */
export function schemaLine(toRoot: string, kind: string): string {
  return `# yaml-language-server: $schema=${toRoot}schemas/${kind}.schema.json\n`;
}

export function accountYaml({ id, email, environment, owner, unit }: AccountRequest): string {
  return schemaLine('../../', 'account') + toYaml({ id, email, environment, owner, unit });
}

/** Adds an account, and shares the named pools with it. Without names, it shares its environment's leaf pools where only one per region is in question. */
export function initAccount(
  host: Host,
  name: string,
  request: AccountRequest,
  poolIds: readonly string[] = [],
): { file: string; shared: string[]; undecided: string[]; findings: Finding[] } {
  if (!NAME_PATTERN.test(name)) throw new UsageError(`"${name}" is not ${NAME_RULE}`);
  const { files, registry: before } = openRegistry(host);
  const twin = before.accounts.get(name);
  if (twin) throw new Refusal([errorAt('exists', twin, `the account ${name} is there already; choose another name`)]);
  const unknown = poolIds.find((id) => !before.pools.has(id));
  if (unknown) throw new UsageError(`there is no pool "${unknown}"; "cadastre free" lists them`);

  const file = `accounts/${name}/account.yaml`;
  const created = textFiles({ [file]: accountYaml(request) });
  const { registry } = loadRegistry(withWrites(files, created));
  const account = registry.accounts.get(name);
  const leaves = [...registry.pools.values()].filter(
    (pool) => pool.environment === request.environment && pool.children.length === 0 && !pool.optIn && !pool.retired,
  );
  const obvious = leaves.filter((pool) =>
    leaves.every((other) => other === pool || other.region !== pool.region || other.family !== pool.family),
  );
  const wanted = poolIds.length > 0 ? poolIds.map((id) => registry.pools.get(id)).filter(isDefined) : obvious;
  const closed = wanted.filter((pool) => account && !isSharedWith(registry, pool, account));
  writeChecked(
    host,
    files,
    combineWrites(
      created,
      applyEdits(
        files,
        closed.map((pool) => editOf(pool, ['share_with'], [...pool.shareWith, name])),
      ),
    ),
  );
  const undecided = leaves.filter(
    (pool) => poolIds.length === 0 && !obvious.includes(pool) && account && !isSharedWith(registry, pool, account),
  );
  return {
    file,
    shared: closed.map(({ id }) => id),
    undecided: undecided.map(({ id }) => id),
    findings: unownedAccounts(account ? [account] : []),
  };
}
