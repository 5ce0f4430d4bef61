import { isRecord } from '@cadastre/ground';
import { fromJson, type Expr } from '@cadastre/versioning';
import { recordOf, type Json } from '../json/values';
import { evaluate, UNKNOWN } from './constants';

/** What `each` and `count` stand for in one instance of a resource. */
export type Bindings = Readonly<Record<string, unknown>>;

const MOST_INSTANCES = 10_000;
const LONGEST_CHAIN = 8;

function rewritten(expr: Expr, replace: (part: Expr) => Expr | undefined): Expr {
  const inner = (part: Expr): Expr => rewritten(part, replace);
  const replaced = replace(expr);
  if (replaced) return replaced;
  if (expr.is === 'object') return { ...expr, entries: expr.entries.map(([key, value]) => [inner(key), inner(value)]) };
  return expr.is === 'apply' ? { ...expr, args: expr.args.map(inner) } : expr;
}

/** `aws_vpc.main.id` as the text "aws_vpc.main.id". */
function referenceAsText(expr: Expr): Expr | undefined {
  const steps: Expr[] = [];
  let root = expr;
  while (root.is === 'apply' && root.name === 'get') {
    const [on, key] = root.args as [Expr, Expr];
    steps.unshift({ is: 'value', value: '.' }, key);
    root = on;
  }
  if (root.is !== 'name' || ['var', 'local', 'each', 'count'].includes(root.name)) return undefined;
  return { is: 'apply', name: 'template', args: [{ is: 'value', value: root.name }, ...steps] };
}

/** The values of a configuration: variables take their tfvars or their defaults, and locals are followed. */
export class Values {
  private readonly defaults = new Map<string, unknown>();
  private readonly locals = new Map<string, unknown>();
  /** The top-level keys of all files, which in tfvars are the variables. */
  readonly given: Map<string, unknown> = new Map();

  add(data: Json): void {
    for (const [name, bodies] of Object.entries(recordOf(data.variable))) {
      const body = recordOf([bodies].flat()[0]);
      if ('default' in body) this.defaults.set(name, body.default);
    }
    for (const [name, value] of [data.locals].flat().flatMap((body) => Object.entries(recordOf(body))))
      this.locals.set(name, value);
    for (const [name, value] of Object.entries(data)) this.given.set(name, value);
  }

  /** The value, with UNKNOWN wherever it cannot be told. */
  of(json: unknown, bindings: Bindings = {}): unknown {
    return this.resolve(json, bindings, false, 0);
  }

  /** For an argument that takes an id: the id, or the text of the reference that gives it. */
  linkOf(json: unknown, bindings: Bindings = {}): unknown {
    return this.resolve(json, bindings, true, 0);
  }

  /** By key, the instances that `count` or `for_each` make. Where that cannot be told, one stands for all. */
  instancesOf(body: Json): [key: string | undefined, Bindings][] {
    const [count, each] = [this.of(body.count), this.of(body.for_each)];
    if (typeof count === 'number' && count <= MOST_INSTANCES)
      return Array.from({ length: count }, (_, index) => [String(index), { count: { index } }]);
    const members =
      Array.isArray(each) && !each.includes(UNKNOWN) ? each.map((value) => [String(value), value]) : undefined;
    const pairs = members ?? (isRecord(each) ? Object.entries(each) : undefined);
    return pairs?.map(([key, value]) => [key, { each: { key, value } }]) ?? [[undefined, {}]];
  }

  private resolve(json: unknown, bindings: Bindings, asLink: boolean, depth: number): unknown {
    const linked = asLink ? rewritten(fromJson(json), referenceAsText) : fromJson(json);
    const bound = rewritten(linked, (part) =>
      part.is === 'name' && Object.hasOwn(bindings, part.name) ? fromJson(bindings[part.name], true) : undefined,
    );
    return evaluate(bound, (root, name) => {
      const found = root === 'local' ? this.locals.get(name) : (this.given.get(name) ?? this.defaults.get(name));
      return found === undefined || depth > LONGEST_CHAIN ? UNKNOWN : this.resolve(found, {}, asLink, depth + 1);
    });
  }
}
