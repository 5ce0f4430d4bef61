import { posix } from 'node:path';
import { errorAt, isReadable, normalText, wholeFile, type Finding } from '@cadastre/ground';
import { positionsIn } from '@cadastre/registry';
import { isTerraformFile } from './blocks';
import type { Terraform } from './module';

export const escaped = (text: string): string => text.replace(/[^\w-]/g, '\\$&');

/** The parser gives no lines, so the place is found by its text, outside comments. */
export function errorIn({ source, path }: Terraform, pattern: string, message: string): Finding {
  const folder = posix.join(source.label, path);
  for (const [name, content] of source.read(path)) {
    if (!isTerraformFile(name) || !isReadable(content)) continue;
    const text = normalText(content);
    const code = text.replace(/^\s*(#|\/\/|description\s*=).*|\/\*[\s\S]*?\*\//gm, (blank) => blank.replace(/./g, ' '));
    const offset = code.search(new RegExp(`(?<![\\w.-])${pattern}(?![\\w-])`));
    if (offset >= 0) return errorAt('hcl', wholeFile(`${folder}/${name}`, positionsIn(text)(offset)), message);
  }
  return errorAt('hcl', wholeFile(folder), message);
}
