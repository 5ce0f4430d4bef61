// Where exactly two versions of an expression differ.
import { argsOf, childrenOf, constantOf, sameExpr, walk, type Expr } from '../hcl/expression';
import { exprOf } from '../terraform/module';
import { declarationOf, type Graph } from './graph';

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
  /** What edited calls trim or replace. */
  fragments: string[];
  /** The edit may show only for text that no sample has. */
  hangsOnText: boolean;
}

const MOST_CLUES = 6;
const CHANGES_TEXT = /^(substr|trim\w*|chomp|replace|regex\w*|split|title|lower|upper)\(\)$/;

const textsOf = (exprs: readonly Expr[]): string[] => exprs.map(constantOf).filter((each) => typeof each === 'string');
const numbersOf = (exprs: readonly Expr[]): number[] =>
  exprs.map(constantOf).filter((each) => typeof each === 'number');
const functionsOf = (exprs: readonly Expr[]): string[] =>
  exprs.flatMap((expr) => (expr.is === 'apply' ? expr.name : []));

function namesIn(expr: Expr): Expr[] {
  return expr.is === 'object' ? expr.entries.map(([key]) => key) : (argsOf(expr, 'get')?.slice(1) ?? []);
}

/** A count can outgrow a list, or the room that so many bits give. */
function limitsIn(all: readonly Expr[]): number[] {
  const bits = numbersOf(all.flatMap((expr) => argsOf(expr, 'cidrsubnet()')?.slice(1, 2) ?? []));
  const lengths = all.flatMap((expr) => argsOf(expr, 'tuple')?.length ?? []);
  return [...bits.map((each) => 2 ** each), ...lengths].filter((limit) => limit > 2 && limit <= 64);
}

/** A row of a table that is changed or gone, or a file that may hold one. Rows that are added change nothing. */
function isEditedTable({ old, next }: Graph, id: string): boolean {
  const [was, is] = [old.get(id)?.exprs[0], next.get(id)?.exprs[0]];
  if (!was || !is || !/(^|\.)local\./.test(id)) return false;
  return (was.is === 'object' && piecesEdited(was, is).length > 0) || sameExpr(was, is);
}

function defaultsOf(graph: Graph, id: string): Expr[] {
  return graph.versionsOf(id).flatMap((node) => exprOf(declarationOf(node), 'default') ?? []);
}

export function cluesIn(graph: Graph, ids: ReadonlySet<string>): Clues {
  const all = [...ids].flatMap((id) =>
    graph.versionsOf(id).flatMap(({ exprs }) => exprs.flatMap((expr) => walk(expr))),
  );
  const editedIds = [...ids].filter((id) => graph.edited.has(id));
  const pieces = editedIds.flatMap((id) => {
    const [old = [], next = []] = [graph.old.get(id)?.exprs, graph.next.get(id)?.exprs];
    return [
      ...old.flatMap((expr, i) => piecesEdited(expr, next[i])),
      ...next.flatMap((expr, i) => piecesEdited(expr, old[i])),
    ];
  });
  const edited = [...pieces, ...editedIds.flatMap((id) => defaultsOf(graph, id))].flatMap((piece) => walk(piece));
  const isEdited = new Set(edited);
  const names = new Set(edited.flatMap(namesIn));
  const textCalls = all.filter(
    (expr) =>
      expr.is === 'apply' && CHANGES_TEXT.test(expr.name) && [expr, ...expr.args].some((part) => isEdited.has(part)),
  );
  // Text that a new `split` cuts up was no valid value before.
  const mending = textCalls.filter((expr) => !argsOf(expr, 'split()'));
  const few = <T>(items: readonly T[]): T[] => [...new Set(items)].slice(0, MOST_CLUES);
  return {
    words: new Set(textsOf(all)),
    edited: new Set([...textsOf(edited), ...functionsOf(edited)]),
    texts: few(
      textsOf(edited.filter((expr) => !names.has(expr))).filter((text) => /^\w[\w.:-]{0,40}(\/\d+)?$/.test(text)),
    ),
    numbers: [...few(numbersOf([...edited, ...all])), ...few(limitsIn(all))],
    fragments: mending.length > 0 ? few([' ', ...textsOf(mending.flatMap(childrenOf)).filter(Boolean)]) : [],
    hangsOnText: textCalls.length > 0 || editedIds.some((id) => isEditedTable(graph, id)),
  };
}
