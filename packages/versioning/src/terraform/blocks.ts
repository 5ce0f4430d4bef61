import {
  errorAt,
  isReadable,
  isRecord,
  normalText,
  Refusal,
  wholeFile,
  type Content,
  type Files,
} from '@cadastre/ground';
import { parseHcl } from '../hcl/parse';

export type Body = Record<string, unknown>;

/** A directory's declarations, by address and not by file, with overrides applied. */
export interface Declarations {
  /** Such as `variable.x`, `resource.aws_vpc.this` and `local.y`. A local's body is `{ value }`. */
  named: Map<string, Body>;
  /** `terraform`, `moved`, `removed`, `provider.NAME` and whatever else may be repeated. */
  repeated: Map<string, Body[]>;
}

/** How many labels the blocks have that may be declared only once. */
const LABELS = new Map([
  ['variable', 1],
  ['output', 1],
  ['module', 1],
  ['check', 1],
  ['resource', 2],
  ['data', 2],
  ['ephemeral', 2],
]);

/** The JSON form writes a block as an object or as a list of them, and a comment under "//". */
export function bodiesOf(json: unknown): Body[] {
  return [json]
    .flat()
    .filter(isRecord)
    .map((body) => Object.fromEntries(Object.entries(body).filter(([key]) => key !== '//')));
}

function labelled(json: unknown, labels: number, address: string): [string, Body][] {
  return bodiesOf(json).flatMap((body): [string, Body][] =>
    labels === 0
      ? [[address, body]]
      : Object.entries(body).flatMap(([label, inner]) => labelled(inner, labels - 1, `${address}.${label}`)),
  );
}

/** In the JSON form, a variable's default and description are no templates. */
function escapeTemplates(json: unknown): unknown {
  if (typeof json === 'string') return json.replace(/([$%])\{/g, '$1$1{');
  if (Array.isArray(json)) return json.map(escapeTemplates);
  return isRecord(json)
    ? Object.fromEntries(Object.entries(json).map(([key, item]) => [key, escapeTemplates(item)]))
    : json;
}

function namedIn(path: string, file: Body): [string, Body][] {
  const locals = bodiesOf(file.locals).flatMap((body) =>
    Object.entries(body).map(([name, value]): [string, Body] => [`local.${name}`, { value }]),
  );
  const blocks = [...LABELS].flatMap(([type, labels]) => labelled(file[type], labels, type));
  for (const [address, body] of path.endsWith('.json') ? blocks : []) {
    for (const key of address.startsWith('variable.') ? ['default', 'description'] : [])
      if (key in body) body[key] = escapeTemplates(body[key]);
  }
  return [...blocks, ...locals];
}

/** An override replaces arguments and nested blocks whole, except that `lifecycle` is merged too. */
function overridden(base: Body, override: Body): Body {
  const lifecycle =
    'lifecycle' in base && 'lifecycle' in override
      ? { lifecycle: Object.assign({}, ...bodiesOf(base.lifecycle), ...bodiesOf(override.lifecycle)) }
      : {};
  return { ...base, ...override, ...lifecycle };
}

function overriddenSettings(blocks: readonly Body[], override: Body): Body[] {
  const replaced = bodiesOf(override.required_providers).flatMap(Object.keys);
  const without = (body: Body, keys: readonly string[]): Body =>
    Object.fromEntries(Object.entries(body).filter(([key]) => !keys.includes(key)));
  const kept = blocks.map((body) => ({
    ...without(body, Object.keys(override)),
    required_providers: bodiesOf(body.required_providers).map((providers) => without(providers, replaced)),
  }));
  return [...kept, override];
}

const isOverride = (name: string): boolean => /(^|_)override\.tf(\.json)?$/.test(name);

export function isTerraformFile(name: string): boolean {
  return /^[^.#/][^/]*\.tf(\.json)?$/.test(name);
}

/** What two versions have in common is parsed once, and is then one object, so that comparing it costs nothing. */
export class Parsings {
  private readonly files = new Map<string, Body>();
  private readonly bodies = new Map<string, Body>();

  async file(path: string, content: Content): Promise<Body> {
    const key = isReadable(content) ? `${path.endsWith('.json')} ${normalText(content)}` : '';
    const parsed = this.files.get(key) ?? (await parseHcl(path, content));
    this.files.set(key, parsed);
    return parsed;
  }

  shared(address: string, body: Body): Body {
    const key = address + JSON.stringify(body);
    if (!this.bodies.has(key)) this.bodies.set(key, body);
    return this.bodies.get(key) ?? body;
  }
}

/** `label` is the directory as messages name it. */
export async function readDeclarations(files: Files, label: string, parsings: Parsings): Promise<Declarations> {
  const named = new Map<string, Body>();
  const repeated = new Map<string, Body[]>();
  const ordered = [...files]
    .filter(([name]) => isTerraformFile(name))
    .sort(([a], [b]) => Number(isOverride(a)) - Number(isOverride(b)) || (a < b ? -1 : 1));
  for (const [name, content] of ordered) {
    const path = `${label}/${name}`;
    const file = await parsings.file(path, content);
    for (const [address, body] of namedIn(name, file)) {
      const known = named.get(address);
      if (Boolean(known) !== isOverride(name)) {
        const lines = isReadable(content) ? normalText(content).split('\n') : [];
        const line = lines.findLastIndex((text) => text.includes(`"${address.split('.').at(-1)}"`)) + 1 || 1;
        throw new Refusal([
          errorAt(
            'hcl',
            wholeFile(path, { line, column: 1 }),
            known ? `${address} is declared twice; remove one` : `${address} overrides nothing; declare it first`,
          ),
        ]);
      }
      named.set(address, parsings.shared(address, known ? overridden(known, body) : body));
    }
    for (const type of Object.keys(file).filter((key) => !LABELS.has(key) && key !== 'locals' && key !== '//')) {
      for (const [address, body] of labelled(file[type], type === 'provider' ? 1 : 0, type)) {
        const known = repeated.get(address) ?? [];
        repeated.set(
          address,
          address === 'terraform' && isOverride(name) ? overriddenSettings(known, body) : [...known, body],
        );
      }
    }
  }
  return { named, repeated };
}
