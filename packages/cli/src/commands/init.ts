import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { DEFAULT_PLAN } from '@cadastre/allocator';
import { listSome, plural, UsageError, warningAt, wholeFile } from '@cadastre/ground';
import { NETWORK_FILE } from '@cadastre/registry';
import { initAccount, initRegistry, type InitRequest } from '@cadastre/setup';
import type { Command } from '@commander-js/extra-typings';
import { defineCommand, type OptionsOf, type Spec } from '../spec';

const account: Spec = defineCommand({
  name: 'account',
  summary: "Add an account or ask for a new one, and share its environment's pools with it",
  flags: (command: Command) =>
    command
      .arguments('<name>')
      .option('--id <id>', 'its twelve digits')
      .option('--email <address>', 'without --id: have the rollout create it, with this address')
      .requiredOption('--environment <name>', 'its environment')
      .option('--unit <name>', 'its organisational unit')
      .option('--pool <path...>', 'the pools to share with it, where several are in question')
      // Commander gives this one to `init`, wherever it stands. It is named here for its type and its help.
      .option('--owner <team>', 'its team, such as @example/shop')
      // The other flags of `init` mean nothing here.
      .configureHelp({
        showGlobalOptions: true,
        visibleGlobalOptions: ({ parent }) => [...(parent?.parent?.options ?? [])],
      }),
  examples: [
    'init account shop-dev --id 222222222222 --environment dev --owner @example/shop',
    'init account ledger-dev --email aws+ledger-dev@example.com --environment dev --unit workloads-dev --owner @example/ledger',
  ],
  keys: ['files'],

  run(context, { id, email, environment, unit, pool, owner }, name) {
    if (!id && !email)
      throw new UsageError('give the twelve digits of an account with --id, or ask for a new one with --email');
    if (!owner) throw new UsageError("name the account's team with --owner, such as --owner @example/shop");
    const { file, shared, undecided, findings } = initAccount(
      context,
      name,
      { id, email, environment, owner, unit },
      pool,
    );
    const unshared = `several pools could serve ${name}: ${listSome(undecided)}; add ${name} to the share_with of the right ones, as --pool does`;
    const hint = existsSync(join(context.root, '.github/CODEOWNERS'))
      ? ['Run "cadastre generate" to bring CODEOWNERS up to date.']
      : [];
    return {
      json: { files: [file], shared },
      findings: [
        ...(undecided.length > 0 ? [warningAt('not-shared', wholeFile(NETWORK_FILE), unshared)] : []),
        ...findings,
      ],
      lines: [`Wrote ${file}`, ...shared.map((id) => `Shared ${id} with ${name}`), ...hint],
    };
  },
});

const flags = (command: Command) =>
  command
    .option('--cidr <cidr>', 'the top pool (default: 10.0.0.0/8)')
    .option('--regions <list>', 'such as us-east-1:2,eu-west-1, where :2 is a weight (default: us-east-1)')
    .option('--units <list>', 'business units (default: none)')
    .option('--environments <list>', 'in the order of the rollout (default: dev,staging,prod)')
    .option('--levels <list>', 'the order of the pool tree (default: region,unit,environment)')
    .option('--growth <percent>', 'the room that each pool keeps for more children (default: 25)')
    .option('--empty', 'no pools, for an estate that will be imported')
    .option('--ipam-account <id>', 'use Amazon VPC IPAM, in this account')
    .option('--home-region <region>', "the IPAM's region (default: the first)")
    .option('--name <name>', "marks the registry's resources in AWS (default: the folder's name)")
    .option('--owner <team>', 'the network team, such as @example/network')
    .option('--tool <spec>', 'a git URL or tarball to install Cadastre from (default: a copy in vendor/)');

type Options = OptionsOf<typeof flags>;

/** Each flag is the key of the same name, so one that a request lacks does not compile. */
function requestOf(root: string, given: Partial<Pick<InitRequest, keyof Options>>): InitRequest {
  const folder = basename(root)
    .replace(/[^\w.-]+/g, '-')
    .replace(/^[^A-Za-z0-9]+/, '')
    .slice(0, 63);
  return { ...DEFAULT_PLAN, name: folder || 'cadastre', ...given };
}

export const init: Spec = defineCommand({
  name: 'init',
  summary: 'Make a registry in this folder: data, rules, modules, schemas and workflows',
  flags,
  examples: [
    'init',
    'init --regions us-east-1,eu-west-1 --ipam-account 100000000000 --owner @example/network',
    'init --empty',
  ],
  keys: ['files'],
  completes: { '--tool': { paths: 'files' } },
  subcommands: [account],

  run(context, options) {
    const created = !existsSync(context.root) && mkdirSync(context.root, { recursive: true });
    try {
      const { files, findings } = initRegistry(context, requestOf(context.root, options));
      const next = [
        'Next:',
        '  npm install    (then commit all, with package-lock.json)',
        '  cadastre init account NAME --id ID --environment dev --owner @org/team',
        '  cadastre request NAME REGION VPC --size 22    (or: cadastre import FILE)',
        '  cadastre doctor    (says what GitHub and AWS still lack)',
      ];
      return {
        json: { files },
        findings,
        lines: [`Made a registry of ${plural(files.length, 'file')} in ${context.root}.`, ...next],
      };
    } catch (error) {
      if (created) rmSync(created, { recursive: true });
      throw error;
    }
  },
});
