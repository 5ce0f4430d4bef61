// Terraform refuses a sensitive value in `for_each`, and in a caller's output that does not say so.
import { argsOf, walk } from '../hcl/expression';
import { isSet } from '../terraform/module';
import { CONDITIONS, INSTANCES } from '../terraform/parts';
import { programOf } from '../terraform/program';
import { declarationOf, needsOf, type Node } from './graph';
import { doubtful, type Sighting } from './sighting';

function isDeclaredSensitive(node: Node): boolean {
  const body = node.aspect ? undefined : declarationOf(node);
  return !!body && /^(var|output)\./.test(node.owner) && isSet(body, 'sensitive');
}

/** The parts that may hold a secret, each with the part that it comes from. */
function secretsIn(nodes: ReadonlyMap<string, Node>): Map<string, string> {
  const isSource = (node: Node): boolean =>
    isDeclaredSensitive(node) || node.exprs.some((expr) => walk(expr).some((part) => argsOf(part, 'sensitive()')));
  const secrets = new Map(
    [...nodes].filter(([, node]) => isSource(node)).map(([id, { prefix, owner }]) => [id, prefix + owner]),
  );
  if (secrets.size === 0) return secrets;
  // How many instances a block has does not make their attributes secret.
  const reads = [...nodes].map(
    ([id, node]) =>
      [id, needsOf(node, ({ isCleared }) => !isCleared).filter((need) => !need.endsWith(INSTANCES))] as const,
  );
  for (let size = 0; size < secrets.size;) {
    size = secrets.size;
    for (const [id, needs] of reads) {
      const source = secrets.get(id) ?? needs.map((need) => secrets.get(need)).find(Boolean);
      if (source) secrets.set(id, source);
    }
  }
  return secrets;
}

/** Only references are followed, so a secret that an expression leaves out again is marked too. */
export function newSecrets(old: ReadonlyMap<string, Node>, next: ReadonlyMap<string, Node>): Sighting[] {
  const [was, is] = [secretsIn(old), secretsIn(next)];
  return [...is].flatMap(([topic, source]): Sighting[] => {
    const node = next.get(topic);
    if (!node || was.has(topic)) return [];
    const { prefix, owner, aspect, module } = node;
    const isRepetition = aspect === INSTANCES && programOf(module).blocks.get(owner)?.mode === 'for_each';
    const isExposed = /^output\./.test(topic) && aspect !== CONDITIONS && old.has(topic) && !isDeclaredSensitive(node);
    if (!isRepetition && !isExposed) return [];
    const text = `${isRepetition ? 'has a for_each that ' : ''}now depends on a sensitive value of ${source}, which can fail the plan`;
    return [{ ...doubtful, topic, kind: 'secret', subject: prefix + owner, text, change: `secret ${source}` }];
  });
}
