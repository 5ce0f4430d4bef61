import { V4, V6 } from '../addresses';
import { cidrsIn } from '../mentions';
import type { Point } from './outline';

/** What a line says in the form "name: CIDR (remark)". */
export interface Entry {
  blocks: string;
  label: string;
  remark: string;
}

const CIDR = String.raw`(?:${V4}|${V6}) ?/ ?\d[\d.]*(?<!\.)`;
const RUN_OF_CIDRS = new RegExp(String.raw`(?<![\da-z.])${CIDR}(?:(?:[\s,;&+]|and\b)+${CIDR})*`, 'i');
const BEFORE_NEXT_LABEL = /(?<=\/\d{1,3})[,;] +(?=[^\s,;:][^,;:]*: )/;

const SEPARATOR = /(?:[-–—:=→([,|]|[-=]>)/.source;
const ENDS_WITH_SEPARATOR = new RegExp(String.raw`${SEPARATOR}[\s*_]*$`);
const STARTS_WITH_SEPARATOR = new RegExp(String.raw`^[\s)\]*_]*${SEPARATOR}|^\s{2}`);
const EDGES = new RegExp(String.raw`^(?:${SEPARATOR}|[\s)\]>.*_])+|(?<![\s*_])(?:${SEPARATOR}|[\s*_])+$`, 'g');

const RULE_OR_ROUTE = /^(routes?|destination|source|(allow(ed)?|deny|permit)\b.*|(block|routes?)\b.*\b(from|to)\b.*)$/i;
const ROUTES_OR_RULES = /^(\S+ ){0,2}(routes|route tables?|rules|security groups?)$/i;
const EXAMPLE = /^examples?$|\b(e\.g|i\.e|for example)\b/i;
const NEXT_HOP = /^(via .*|local|(to )?(the )?(tgw|igw|vgw|pcx|nat|(transit|internet|nat) gateway)(-\w+)?)$/i;
const ENDS_MID_SENTENCE = /(^|\s)(from|to|via|for|in|of|on|than|like|as|with|the|is|are|was|see|uses|See|From|To)$/;

const MOST_WORDS = { setOff: 8, bare: 4 };

/** Without the punctuation that sets it off from its block. */
export function trimmed(text: string): string {
  return text.replace(EDGES, '').replace(/^([^(]*)\)$/, '$1');
}

/** A sentence that has a CIDR in it is no entry. A bullet has the benefit of the doubt, and a line of a paragraph has not. */
function readsAsEntry(before: string, after: string, isBullet: boolean): boolean {
  const label = trimmed(before);
  const words = label.split(/\s+/).length;
  const endsAtBlock = trimmed(after) === '' || STARTS_WITH_SEPARATOR.test(after);
  const isOfOthers = [RULE_OR_ROUTE, EXAMPLE, ENDS_MID_SENTENCE].some((pattern) => pattern.test(label));
  if (isOfOthers || NEXT_HOP.test(trimmed(after))) return false;
  if (label === '' || ENDS_WITH_SEPARATOR.test(before)) return words <= MOST_WORDS.setOff && (isBullet || endsAtBlock);
  return isBullet && endsAtBlock && words <= MOST_WORDS.bare;
}

function entryIn(text: string, isBullet: boolean): Entry[] {
  const run = RUN_OF_CIDRS.exec(text);
  if (!run) return [];
  const [before, after] = [text.slice(0, run.index), text.slice(run.index + run[0].length)];
  if (!readsAsEntry(before, after, isBullet)) return [];
  const [label = '', remark = ''] = [trimmed(before), trimmed(after)].filter(Boolean);
  return [{ blocks: run[0], label, remark }];
}

function isUnderRoutesOrRules({ parent }: Point): boolean {
  return parent !== undefined && (ROUTES_OR_RULES.test(trimmed(parent.text)) || isUnderRoutesOrRules(parent));
}

export function entriesIn(point: Point): Entry[] {
  const { text, isBullet } = point;
  return cidrsIn(text).length === 0 || isUnderRoutesOrRules(point)
    ? []
    : text.split(BEFORE_NEXT_LABEL).flatMap((part) => entryIn(part, isBullet));
}
