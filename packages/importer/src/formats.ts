import { readAddresses } from './addresses';
import type { Source } from './mentions';
import { unknownKind, unreadable } from './notes';

export type Format = 'terraform' | 'json' | 'accelerator' | 'table';

const TERRAFORM_FILE = /\.(tf|tfvars|hcl)(\.json|\.example|\.sample)?$/i;
const JSON_FILE = /\.(json|jsonl|ndjson|tfstate)(\.backup)?$/i;
export const MARKDOWN_FILE: RegExp = /\.(md|markdown)$/i;
const CODE_FILE =
  /\.(ya?ml|xml|html?|toml|ini|conf|cfg|properties|template|py|sh|ps1|[cm]?[jt]s|go|rb|java|sql|bicep)$/i;

/** A tag, a closing bracket, or a key with its colon or equals sign. */
const CODE_LINE = /^\s*(<[/?!]?\w|[}\])]+[,;]?$|(- )?["']?[\w.:-]+["']?\s*(:(\s|$)|= ))/;

const ROUTER_LINE =
  /^ *(ip(v6)? (route|prefix-list|access-list) |access-list \S+ (permit|deny) |default via |set routing-options )/m;

const startsWith = (bytes: Uint8Array, ...magic: number[]): boolean => magic.every((byte, i) => bytes[i] === byte);

export function isWorkbook(file: string, content: Uint8Array): boolean {
  if (startsWith(content, 0xd0, 0xcf, 0x11, 0xe0))
    throw unreadable(file, 'is an old or encrypted Excel file; save it as xlsx or CSV');
  return startsWith(content, 0x50, 0x4b, 0x03, 0x04);
}

/** A stray control character is a slip in a text file; one in fifty is no text. */
function isBinary(text: string): boolean {
  const start = text.slice(0, 4096);
  return (start.match(/[^\P{Cc}\s]/gu)?.length ?? 0) > 2 + start.length / 50;
}

/** In a list of "name: CIDR" nearly every value is an address. In a configuration few are, and most of those are routes and rules. */
function isCode(text: string): boolean {
  const lines = text.split('\n', 500).filter((line) => /^\s*[^\s#]/.test(line));
  const code = lines.map((line) => line.slice(0, 1000)).filter((line) => CODE_LINE.test(line));
  const withValue = code.filter((line) => !/:\s*$/.test(line));
  const withAddress = withValue.filter((line) => readAddresses(line).length > 0);
  return code.length > lines.length / 2 && withAddress.length <= withValue.length / 2;
}

/** Other tools have a list of `vpcs` too, so that alone does not tell. */
function isAccelerator(text: string): boolean {
  const hasKey = (keys: string, indent = ''): boolean => new RegExp(`^${indent}(${keys}):`, 'm').test(text);
  const hasInner = (keys: string): boolean => hasKey(keys, '[ -]+');
  return (
    hasKey('defaultVpc|vpcTemplates|centralNetworkServices|mandatoryAccounts|workloadAccounts|globalReplacements') ||
    (hasKey('vpcs') && ((hasInner('account') && hasInner('cidrs|ipamAllocations')) || text.includes('!include')))
  );
}

/** Tells a text file's format by its content where it can, as exports are often misnamed. */
export function formatOf({ file, text }: Source): Format {
  if (TERRAFORM_FILE.test(file)) return 'terraform';
  // State with something else before it must not be taken for a table, whose rows are quoted in findings.
  if (JSON_FILE.test(file) || text.includes('"terraform_version":')) return 'json';
  if (isBinary(text)) throw unreadable(file, 'is neither text nor a whole xlsx workbook; export it again');
  if (MARKDOWN_FILE.test(file)) return 'table';
  if (/^[ \t]*(pool_configurations|reg_ipam_configs)\s*=/m.test(text)) return 'terraform';
  if (/^\s*(\{|\[\s*[[{\]])/.test(text)) return 'json';
  if (isAccelerator(text)) return 'accelerator';
  if (CODE_FILE.test(file) || ROUTER_LINE.test(text) || isCode(text)) throw unknownKind(file);
  return 'table';
}
