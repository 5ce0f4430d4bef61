// A module's declarations as expressions, ready to be evaluated.
import { isRecord, weakly } from '@cadastre/ground';
import { evaluateConstant } from '../hcl/evaluate';
import { apply, objectOf, value, type Expr } from '../hcl/expression';
import { fromBare, fromJson } from '../hcl/parser';
import { ANY, readType, type Type } from '../hcl/type';
import type { Value } from '../hcl/value';
import { bodiesOf, type Body } from './blocks';
import { blocksOf, exprOf, type Terraform } from './module';

export type Mode = 'single' | 'count' | 'for_each';

/** Terraform's own resource, which holds whatever it is given. */
export const TERRAFORM_DATA = 'terraform_data';

export interface Variable {
  type: Type;
  default: Value | undefined;
  nullable: boolean;
  conditions: Expr[];
}

export interface Output {
  value: Expr;
  conditions: Expr[];
}

/** A resource, a data source or a module call. */
export interface Block {
  /** Such as `aws_vpc.main`, `data.aws_region.here` or `module.subnets`. */
  name: string;
  kind: 'resource' | 'data' | 'call';
  type: string;
  body: Body;
  mode: Mode;
  repetition?: Expr;
  /** A nested block is an argument too: the list of its bodies. */
  arguments: Map<string, Expr>;
  conditions: Expr[];
}

export interface Program {
  variables: Map<string, Variable>;
  locals: Map<string, Expr>;
  outputs: Map<string, Output>;
  blocks: Map<string, Block>;
}

const META = new Set([
  'count',
  'for_each',
  'depends_on',
  'provider',
  'providers',
  'lifecycle',
  'provisioner',
  'connection',
]);

export function conditionsOf(blocks: unknown): Expr[] {
  return bodiesOf(blocks).flatMap((body) => exprOf(body, 'condition') ?? []);
}

/** The names in a `lifecycle` setting, such as `tags` for `ignore_changes = [tags["Name"]]`, as they are written. */
export function lifecycleOf({ body }: Block, setting: string): string[] {
  const listed = bodiesOf(body.lifecycle).flatMap((lifecycle) => lifecycle[setting] ?? []);
  return listed.map((item) => String(item).replace(/^\$\{|\}$/g, ''));
}

const bodyExpr = (body: Body): Expr => objectOf([...argumentsOf(body)].map(([name, expr]) => [value(name), expr]));

/** The parser writes a nested block and a list of objects alike, and only the first can hold dynamic blocks. */
function argumentExpr(json: unknown): Expr {
  const isBlocks = Array.isArray(json) && json.every(isRecord) && JSON.stringify(json).includes('"dynamic":');
  return isBlocks ? apply('tuple', ...bodiesOf(json).map(bodyExpr)) : fromJson(json);
}

function dynamicExpr(name: string, { iterator, for_each, content }: Body): Expr {
  const named = iterator === undefined ? undefined : fromBare(iterator);
  return apply(
    'dynamic',
    value(named?.is === 'name' ? named.name : name),
    fromJson(for_each),
    bodyExpr(bodiesOf(content)[0] ?? {}),
  );
}

function argumentsOf({ dynamic, ...plain }: Body): Map<string, Expr> {
  const found = new Map(Object.entries(plain).map(([name, json]) => [name, argumentExpr(json)]));
  const dynamics = bodiesOf(dynamic).flatMap(Object.entries);
  const isBlock =
    dynamics.length > 0 && dynamics.every(([, bodies]) => bodiesOf(bodies).some((body) => 'for_each' in body));
  if (!isBlock) return dynamic === undefined ? found : found.set('dynamic', fromJson(dynamic));
  for (const [name, bodies] of dynamics) {
    const fixed = bodiesOf(plain[name]).map(bodyExpr);
    found.set(
      name,
      apply('concat()', apply('tuple', ...fixed), ...bodiesOf(bodies).map((body) => dynamicExpr(name, body))),
    );
  }
  return found;
}

function readBlock(address: string, body: Body): Block {
  const [word = '', type = ''] = address.split('.');
  const kind = word === 'module' ? 'call' : word === 'resource' ? 'resource' : 'data';
  const isMeta = (key: string): boolean =>
    kind === 'call' ? /^(source|version|count|for_each|depends_on|providers)$/.test(key) : META.has(key);
  const given = Object.entries(body).filter(([key]) => !isMeta(key));
  return {
    name: address.replace(/^resource\./, ''),
    kind,
    type,
    body,
    mode: 'count' in body ? 'count' : 'for_each' in body ? 'for_each' : 'single',
    repetition: exprOf(body, 'count') ?? exprOf(body, 'for_each'),
    arguments:
      kind === 'call'
        ? new Map(given.map(([key, json]) => [key, fromJson(json)]))
        : argumentsOf(Object.fromEntries(given)),
    conditions: bodiesOf(body.lifecycle).flatMap((each) =>
      conditionsOf([each.precondition, each.postcondition].flat()),
    ),
  };
}

// By body, since two versions share the bodies that are the same.
const blockReader = weakly((body: Body) => {
  let block: Block | undefined;
  return (address: string): Block => (block ??= readBlock(address, body));
});

export const variableOf: (body: Body) => Variable = weakly((body: Body) => ({
  type: body.type === undefined ? ANY : readType(fromBare(body.type)),
  default: 'default' in body ? evaluateConstant(fromJson(body.default)) : undefined,
  nullable: String(body.nullable) !== 'false',
  conditions: conditionsOf(body.validation),
}));

const outputOf = weakly((body: Body): Output => ({
  value: fromJson(body.value),
  conditions: conditionsOf(body.precondition),
}));
const localOf = weakly((body: Body): Expr => fromJson(body.value));

export const programOf: (module: Terraform) => Program = weakly((module: Terraform) => {
  const all = <T>(type: string, read: (body: Body) => T): Map<string, T> =>
    new Map([...blocksOf(module, type)].map(([name, body]) => [name, read(body)]));
  const blocks = [...module.named]
    .filter(([address]) => /^(resource|data|ephemeral|module)\./.test(address))
    .map(([address, body]) => blockReader(body)(address));
  return {
    variables: all('variable', variableOf),
    locals: all('local', localOf),
    outputs: all('output', outputOf),
    blocks: new Map(blocks.map((block) => [block.name, block])),
  };
});
