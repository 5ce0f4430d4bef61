// Edits in branches that no caller was found for. Nothing is known of what they do.
import { argsOf, childrenOf, walk, type Expr } from '../hcl/expression';
import { EITHER_WAY } from '../hcl/scope';
import { CONDITIONS } from '../terraform/parts';
import { piecesEdited } from './edits';
import type { Graph } from './graph';
import { doubtful, type Sighting } from './sighting';
import type { Coverage } from './trial';

/** The children of an expression that were never its result. */
function untaken(expr: Expr, coverage: Coverage): Expr[] {
  const [condition, then, otherwise] = argsOf(expr, '?') ?? [];
  if (condition && then && otherwise)
    return coverage.has(condition, EITHER_WAY)
      ? []
      : [otherwise, then].filter((_, way) => !coverage.has(condition, way));
  const isLoop = expr.is === 'loop' || argsOf(expr, 'dynamic');
  return isLoop && !coverage.has(expr, 1) && !coverage.has(expr, 2)
    ? childrenOf(expr).slice(expr.is === 'loop' ? 1 : 2)
    : [];
}

function hasUnreachedEdit(old: Expr, next: Expr | undefined, coverage: Coverage): boolean {
  const edited = new Set(piecesEdited(old, next).flatMap((piece) => walk(piece)));
  const branches = walk(old).flatMap((expr) => untaken(expr, coverage));
  return branches.some((branch) => walk(branch).some((part) => edited.has(part)));
}

/** `coverage` is of the old version. */
export function unreachedEdits(graph: Graph, coverage: Coverage, tried: ReadonlySet<string>): Sighting[] {
  const text = 'is edited in a branch that no caller that was tried takes';
  return [...graph.edited].flatMap((topic): Sighting[] => {
    const [was, is] = [graph.old.get(topic), graph.next.get(topic)];
    if (!was || !is || was.aspect === CONDITIONS || !tried.has(topic)) return [];
    const isUnreached = was.exprs.some((expr, i) => hasUnreachedEdit(expr, is.exprs[i], coverage));
    return isUnreached ? [{ ...doubtful, topic, kind: 'unreached', subject: was.prefix + was.owner, text }] : [];
  });
}
