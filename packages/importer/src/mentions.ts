import { parseAddressOrCidr } from '@cadastre/cidr';
import { once } from '@cadastre/ground';
import { positionsIn } from '@cadastre/registry';
import { folded, readMask, toBlocks } from './addresses';
import type { Origin, Reading } from './item';

/** A file's text, with plain line ends. */
export interface Source {
  file: string;
  text: string;
}

export interface Written {
  /** Of its slash. */
  offset: number;
  /** In the registry's spelling, if it is a valid block. */
  cidr: string;
}

/** A CIDR in a file, found without knowing the file's format. */
export interface Mention extends Written {
  origin: Origin;
}

export interface Reason {
  why: string;
  /** It is part of a secret, so only its line may be told. */
  isSecret?: boolean;
}

/** What every reader of files returns. */
export interface FileReading extends Reading {
  /** Why a CIDR at that place is no block. It is asked of those that are not imported. */
  explain(mention: Mention): Reason;
  /** Files that the reader has opened besides the ones given. */
  included?: Source[];
}

const SLASH = /[/\uff0f](?=[ \u00a0\u200b]?[\d\uff10-\uff19])/g;
const LONGEST_ADDRESS = 60;

function addressAtEnd(text: string): string | undefined {
  const four = /(?<!\d|\d\.)\d{1,3}(\.\d{1,3}){3}$/.exec(text)?.[0];
  if (four) return four;
  const [, letter, run = ''] = /([g-z]?)([\da-f:]*)$/i.exec(text) ?? [];
  // A word before it may end in hex digits, as in "ipv6:" and "source:".
  const six = (letter ? run.slice(run.indexOf(':')) : run).replace(/^:(?!:)/, '');
  return six.includes(':') && parseAddressOrCidr(six).cidr ? six : undefined;
}

/** It starts from the slashes, since a search for addresses would crawl through the hex and base64 of a state file. */
export function cidrsIn(text: string): Written[] {
  const found: Written[] = [];
  for (const { index: offset } of text.matchAll(SLASH)) {
    const before = text.slice(Math.max(offset - LONGEST_ADDRESS, 0), offset);
    // JSON may escape a slash, or have an escaped line break just before the address.
    const address = addressAtEnd(folded(before.replace(/\\+[nrt]/g, ' ').replace(/\\+$/, '')));
    const mask = /^(?:\d{1,3}(?:\.\d{1,3}){3}|\d{1,3}(?!\d))/.exec(folded(text.slice(offset + 1, offset + 20)))?.[0];
    if (!address || !mask || (mask.includes('.') && readMask(mask) === undefined)) continue;
    const blocks = toBlocks({ address, mask });
    found.push({ offset, cidr: (typeof blocks !== 'string' && blocks[0]?.text) || `${address}/${mask}` });
  }
  return found;
}

export function mentionsIn({ file, text }: Source): Mention[] {
  const positions = once(() => positionsIn(text));
  return cidrsIn(text).map((written) => ({ ...written, origin: { file, line: positions()(written.offset).line } }));
}
