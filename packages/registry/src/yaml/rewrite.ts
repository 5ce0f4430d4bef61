import { decode, encode, isRecord, type Decoded } from '@cadastre/ground';
import { patchYaml, sameYaml } from './patch';
import { parseData } from './source';

/** A mapping that loses its last key reads back as empty. */
function withoutEmptyMappings(data: unknown): unknown {
  if (!isRecord(data)) return data;
  const entries = Object.entries(data)
    .map(([key, value]) => [key, withoutEmptyMappings(value)] as const)
    .filter(([, value]) => value != null);
  return entries.length > 0 ? Object.fromEntries(entries) : null;
}

/** A file patched until it reads as `wanted`, which is proved by reading it back. Nothing if it cannot be. */
export function rewritten(file: Decoded, wanted: Record<string, unknown>, known?: unknown): Uint8Array | undefined {
  try {
    let { text } = file;
    let data = known ?? parseData(text);
    // Editing an anchored value changes its aliases too; a further round gives them back their own values.
    for (let round = 0; round < 3; round++) {
      const bytes = encode({ ...file, text: patchYaml(text, data, wanted) });
      text = decode(bytes).text;
      data = parseData(text);
      if (sameYaml(data, wanted) || sameYaml(withoutEmptyMappings(data), withoutEmptyMappings(wanted))) return bytes;
    }
  } catch {
    // Not YAML any more, which the caller reports in its own words.
  }
  return undefined;
}
