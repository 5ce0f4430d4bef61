// Which parts of a tree of modules are edited, and which depend on those.
import { memoize, sameData } from '@cadastre/ground';
import { referenceTo, sameExpr, walk, type Expr } from '../hcl/expression';
import type { Body } from '../terraform/blocks';
import { READS_FILES } from '../terraform/file-functions';
import { treeOf, type Terraform } from '../terraform/module';
import { CONDITIONS, idOf, INSTANCES, partsOf, referencesOf, type Part, type Reference } from '../terraform/parts';
import { programOf, TERRAFORM_DATA } from '../terraform/program';
import type { Release } from '../terraform/release';

/** A part in its place in the tree. Its id is `prefix` and then the part's own. */
export interface Node extends Part {
  prefix: string;
  module: Terraform;
}

/** The block that declares it, for a variable, a local or an output. */
export function declarationOf({ module, owner }: Node): Body | undefined {
  return module.named.get(owner.replace(/^var\./, 'variable.'));
}

function nodesOf(root: Terraform): Map<string, Node> {
  const nodes = new Map<string, Node>();
  for (const [prefix, module] of treeOf(root))
    for (const [id, part] of partsOf(module)) nodes.set(prefix + id, { ...part, prefix, module });
  return nodes;
}

/** The parts that a reference reads, by their ids within the module. */
function partsRead(module: Terraform, { to, attribute }: Reference): string[] {
  const block = programOf(module).blocks.get(to);
  if (!block) return [to];
  const child = module.children.get(to);
  const instances = idOf(to, INSTANCES);
  if (child) {
    const { outputs } = programOf(child);
    const read = attribute && outputs.has(attribute) ? [attribute] : [...outputs.keys()];
    return [instances, ...read.map((name) => `${to}.output.${name}`)];
  }
  if (block.kind === 'call') return [instances];
  const isOne = attribute && block.kind === 'resource' && block.type !== TERRAFORM_DATA;
  return [instances, ...(isOne ? [attribute] : [...block.arguments.keys()]).map((name) => idOf(to, name))];
}

/** The parts that a part reads, through those of its references that are `wanted`. */
export function needsOf(
  { prefix, module, owner, aspect, exprs }: Node,
  wanted: (reference: Reference) => boolean = () => true,
): string[] {
  const references = exprs.flatMap(referencesOf).filter(wanted);
  const needs = references.flatMap((reference) => partsRead(module, reference).map((id) => prefix + id));
  const call = prefix.slice(0, -1);
  if (call) needs.push(idOf(call, INSTANCES));
  if (call && owner.startsWith('var.')) needs.push(idOf(call, owner.slice('var.'.length)));
  const block = programOf(module).blocks.get(owner);
  if (block && aspect !== INSTANCES) needs.push(prefix + idOf(owner, INSTANCES));
  // A postcondition reads the block's own arguments through `self`.
  if (block && aspect === CONDITIONS)
    needs.push(...[...block.arguments.keys()].map((name) => prefix + idOf(owner, name)));
  return needs;
}

function sameNode(was: Node, is: Node): boolean {
  if (was.exprs.length !== is.exprs.length || was.exprs.some((expr, i) => !sameExpr(expr, is.exprs[i]))) return false;
  const [old, next] = [was, is].map((node) => {
    const { module, owner, aspect } = node;
    if (aspect === INSTANCES) return programOf(module).blocks.get(owner)?.mode;
    const body = aspect ? undefined : declarationOf(node);
    return body && owner.startsWith('var.') && [body.type, body.default, body.nullable];
  });
  return sameData(old, next);
}

const readsFiles = (expr: Expr): boolean =>
  walk(expr).some((part) => part.is === 'apply' && READS_FILES.test(part.name));

const readsPath = (expr: Expr): boolean => walk(expr).some((part) => referenceTo('path', part) === 'module');

export class Graph {
  readonly old: Map<string, Node>;
  readonly next: Map<string, Node>;
  readonly edited: Set<string> = new Set();
  private readonly needs = memoize((id: string): string[] => [
    ...new Set(this.versionsOf(id).flatMap((node) => needsOf(node))),
  ]);
  /** The part and all that it depends on, in either version. */
  readonly closureOf: (id: string) => Set<string> = memoize((id: string) => {
    const closure = new Set([id]);
    for (const member of closure) for (const need of this.needs(member)) closure.add(need);
    return closure;
  });

  constructor({ before, after, succession, hasEditedAssets }: Release) {
    const isShifted = (was: Node, is: Node) => (expr: Expr) =>
      (hasEditedAssets && readsFiles(expr)) || (was.module.path !== is.module.path && readsPath(expr));
    [this.old, this.next] = [nodesOf(before), nodesOf(after)];
    for (const id of new Set([...this.old.keys(), ...this.next.keys()])) {
      const [was, is] = [this.old.get(id), this.next.get(id)];
      const isMoved = was?.aspect === INSTANCES && succession.isNewlyMoved(was.prefix + was.owner);
      if (!was || !is || isMoved || !sameNode(was, is) || is.exprs.some(isShifted(was, is))) this.edited.add(id);
    }
  }

  versionsOf(id: string): Node[] {
    return [this.old.get(id), this.next.get(id)].filter((node) => !!node);
  }

  /** The edited parts, and those that depend on one. */
  affected(): Set<string> {
    const affected = new Set(this.edited);
    if (affected.size === 0) return affected;
    const users = new Map<string, string[]>();
    for (const id of this.next.keys())
      for (const need of this.needs(id)) (users.get(need) ?? users.set(need, []).get(need))?.push(id);
    for (const id of affected) for (const user of users.get(id) ?? []) affected.add(user);
    return affected;
  }

  /** The edits that can reach a part. */
  causesOf(id: string): string[] {
    return [...this.closureOf(id)].filter((member) => this.edited.has(member)).sort();
  }

  /** The old root's variables that a part depends on. */
  variablesOf(id: string): string[] {
    return [...this.closureOf(id)]
      .filter((member) => /^var\.[^/]+$/.test(member) && this.old.has(member))
      .map((member) => member.slice('var.'.length));
  }
}
