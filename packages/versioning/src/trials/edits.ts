// Where exactly two versions of an expression differ.
import { childrenOf, constantOf, sameExpr, walk, type Expr } from '../hcl/expression';
import type { Graph } from './graph';

/** The pieces of `one` that `other` does not have in their place. */
export function piecesEdited(one: Expr, other: Expr | undefined): Expr[] {
  if (sameExpr(one, other)) return [];
  if (one.is === 'object' && other?.is === 'object') {
    const theirs = new Map(other.entries.map(([key, item]) => [JSON.stringify(key), item]));
    return one.entries.flatMap(([key, item]) => piecesEdited(item, theirs.get(JSON.stringify(key))));
  }
  const [mine, theirs] = [childrenOf(one), other ? childrenOf(other) : []];
  const headOf = (expr: Expr | undefined): unknown => (expr?.is === 'apply' ? expr.name : expr?.is);
  const isAlike =
    headOf(one) === headOf(other) && mine.length > 0 && mine.length === theirs.length && headOf(one) !== 'get';
  return isAlike ? mine.flatMap((child, i) => piecesEdited(child, theirs[i])) : [one];
}

/** The constants around an edit, which suggest the values that tell two versions apart. */
export interface Clues {
  /** All the text in the parts concerned, attribute names included. */
  words: Set<string>;
  /** The same of the edited pieces alone, with their functions. */
  edited: Set<string>;
  /** Text in the edited pieces that is no attribute's name. */
  texts: string[];
  /** Those in edited pieces first. */
  numbers: number[];
}

const MOST_CLUES = 6;

export function cluesIn(graph: Graph, ids: ReadonlySet<string>): Clues {
  const all = [...ids].flatMap((id) =>
    graph.versionsOf(id).flatMap(({ exprs }) => exprs.flatMap((expr) => walk(expr))),
  );
  const pieces = [...ids]
    .filter((id) => graph.edited.has(id))
    .flatMap((id) => {
      const [old = [], next = []] = [graph.old.get(id)?.exprs, graph.next.get(id)?.exprs];
      return [
        ...old.flatMap((expr, i) => piecesEdited(expr, next[i])),
        ...next.flatMap((expr, i) => piecesEdited(expr, old[i])),
      ];
    });
  const edited = pieces.flatMap((piece) => walk(piece));
  const names = new Set(
    edited.flatMap((expr) =>
      expr.is === 'object'
        ? expr.entries.map(([key]) => key)
        : expr.is === 'apply' && expr.name === 'get'
          ? expr.args.slice(1)
          : [],
    ),
  );
  const textsOf = (exprs: Expr[]): string[] => exprs.map(constantOf).filter((each) => typeof each === 'string');
  return {
    words: new Set(textsOf(all)),
    edited: new Set([...textsOf(edited), ...edited.flatMap((expr) => (expr.is === 'apply' ? expr.name : []))]),
    texts: [...new Set(textsOf(edited.filter((expr) => !names.has(expr))))]
      .filter((text) => /^\w[\w.:-]{0,40}(\/\d+)?$/.test(text))
      .slice(0, MOST_CLUES),
    numbers: [...new Set([...edited, ...all].map(constantOf).filter((each) => typeof each === 'number'))].slice(
      0,
      MOST_CLUES,
    ),
  };
}
