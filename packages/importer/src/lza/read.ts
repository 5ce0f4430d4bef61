import { isDefined, type Content } from '@cadastre/ground';
import { readAccountId } from '../account-id';
import type { Reading } from '../item';
import type { FileReading, Source } from '../mentions';
import { unreadable } from '../notes';
import { NetworkReader, type Account } from './network';
import { Tree, type Node } from './tree';

/** What a folder of the accelerator's configuration stands for. */
export const ACCELERATOR_FILES: readonly string[] = [
  'network-config.yaml',
  'accounts-config.yaml',
  'replacements-config.yaml',
];

const NO_BLOCK =
  'it is not the block of a VPC, a subnet or a pool; it stands in a route, a rule, a comment or an unused replacement';

const isReplacements = ({ text }: Source): boolean => /^globalReplacements:/m.test(text);
const isAccounts = ({ text }: Source): boolean => /^(mandatory|workload)Accounts:/m.test(text);

/** A value that is kept in Parameter Store is not in the file. */
function replacementsIn(root: Node): [string, string][] {
  return root.get('globalReplacements').list.flatMap((replacement): [string, string][] => {
    const key = replacement.get('key').text;
    const values = replacement.get('value').list.map(({ text }) => text);
    return key && values.length > 0 && values.every(isDefined) ? [[key, values.join(',')]] : [];
  });
}

/** The file gives an account's id under its e-mail address. */
function accountsIn(root: Node): [string | undefined, Account][] {
  const emailOf = (node: Node): string | undefined => node.get('email').name?.toLowerCase();
  const ids = new Map(root.get('accountIds').list.map((node) => [emailOf(node), node.get('accountId').text]));
  return [...root.get('mandatoryAccounts').list, ...root.get('workloadAccounts').list].map((node) => [
    node.get('name').name,
    { ...readAccountId(ids.get(emailOf(node))), units: node.get('organizationalUnit').name?.split('/') ?? [] },
  ]);
}

/** The configuration of Landing Zone Accelerator on AWS. */
export function readAccelerator(sources: readonly Source[], open: (path: string) => Content): FileReading {
  const networks = sources.filter((source) => !isReplacements(source) && !isAccounts(source));
  if (networks.length === 0)
    throw unreadable(sources[0]?.file ?? '', 'only completes a network-config.yaml; give that in the same run');
  const tree = new Tree(open);
  for (const [key, value] of sources.filter(isReplacements).flatMap((source) => replacementsIn(tree.parse(source))))
    tree.replacements.set(key, value);
  const accounts = new Map(sources.filter(isAccounts).flatMap((source) => accountsIn(tree.parse(source))));
  const reading: Reading = { items: [], findings: [] };
  for (const source of networks) {
    const root = tree.parse(source);
    new NetworkReader(accounts, reading).read(root);
    root.openIncludes();
  }
  return { ...reading, included: tree.included, explain: () => ({ why: NO_BLOCK }) };
}
