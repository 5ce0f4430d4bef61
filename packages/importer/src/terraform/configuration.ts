import { memoize, utf8 } from '@cadastre/ground';
import { DEFAULT_SCOPE, positionsIn } from '@cadastre/registry';
import { parseHcl } from '@cadastre/versioning';
import type { Origin, Reading } from '../item';
import { listOf, placeInArn, recordOf, recordsIn, textOf, type Json } from '../json/values';
import type { FileReading, Mention, Reason, Source } from '../mentions';
import { unreadable } from '../notes';
import { UNKNOWN } from './constants';
import { definesPools, ModulePools } from './module-pools';
import { isOfInterest, type Resource } from './resource';
import { readResources } from './resources';
import { scopeFor, type Scope } from './scopes';
import { inTerraformOrder, rivalNotes, type Parsed } from './tfvars';
import { callsVpcModule, resourcesOfVpcModule } from './vpc-modules';
import { Values, type Bindings } from './values';

/** A `module` or `resource` block. */
interface Block {
  /** Empty for a module. */
  type: string;
  name: string;
  body: Json;
  source: Source;
}

const LINKS = /^(vpc_id|(ipv[46]_|source_)?ipam_pool_id|ipam_scope_id|resource_(share_)?arn)$/;

function blocksIn(labelled: unknown, type: string, source: Source): Block[] {
  return Object.entries(recordOf(labelled)).map(([name, body]) => ({
    type,
    name,
    body: recordOf([body].flat()[0]),
    source,
  }));
}

/** The files of one folder, with what their expressions come to. */
class Configuration {
  private readonly values = new Values();
  private readonly blocks: Block[] = [];
  private readonly providers: Json[] = [];
  private readonly positions = memoize(({ text }: Source) => positionsIn(text));

  constructor(private readonly sources: readonly Source[]) {}

  add({ source, data }: Parsed): void {
    this.values.add(data);
    this.providers.push(...recordsIn([recordOf(data.provider).aws].flat()));
    this.blocks.push(...blocksIn(data.module, '', source));
    for (const [type, labelled] of Object.entries(recordOf(data.resource)))
      if (isOfInterest(type)) this.blocks.push(...blocksIn(labelled, type, source));
  }

  /** False if it has nothing that import reads. */
  read(reading: Reading): boolean {
    const resources = this.blocks.flatMap((block) => {
      if (block.type) return this.resourcesOf(block);
      return callsVpcModule(block.body) ? this.resourcesOf(block).flatMap(resourcesOfVpcModule) : [];
    });
    const calls = this.blocks.filter(({ type, body }) => !type && definesPools(body));
    const tfvars = {
      type: '',
      name: '',
      body: Object.fromEntries(this.values.given),
      source: this.sources[0] as Source,
    };
    const definitions = calls.length > 0 ? calls : [tfvars].filter(({ body }) => definesPools(body));
    const scopes = new Map(definitions.map((call) => [call.name, this.scopeOfCall(call, resources)]));
    for (const call of definitions) {
      const pools = new ModulePools((...needles) => this.find(call, needles), scopes.get(call.name) ?? {}, reading);
      pools.read(recordOf(this.values.of(call.body)));
    }
    // Where a module makes the pools of such tfvars, its resources would repeat them.
    const others = definitions.includes(tfvars)
      ? resources.filter(({ type }) => !/_pool(_cidr)?$/.test(type))
      : resources;
    readResources(others, reading, (pool) => scopes.get(/^module\.([^.]+)/.exec(pool)?.[1] ?? ''));
    return definitions.length + resources.length > 0;
  }

  /** An id that cannot be resolved still tells one scope from another. */
  private link(key: string, json: unknown, bindings?: Bindings): unknown {
    const value = this.values.linkOf(json, bindings);
    if (value !== UNKNOWN) return value;
    return key === 'ipam_scope_id' ? textOf(json)?.replace(/^\$\{|\}$/g, '') : undefined;
  }

  private scopeOfCall({ name, body }: Block, resources: readonly Resource[]): Scope {
    const id = textOf(this.link('ipam_scope_id', body.ipam_scope_id));
    const scope = scopeFor(id, this.values.of(body.ipam_scope_type), resources);
    // Without one, the module makes an IPAM of its own.
    return id || scope.scope ? scope : { scope: DEFAULT_SCOPE, scopeId: `module.${name}` };
  }

  /** The region and account of the provider that a block uses, as the attributes that state would have. */
  private placeOf({ provider, providers }: Json): Json {
    const alias = /\baws\.([\w-]+)/.exec(textOf(provider ?? recordOf(providers).aws) ?? '')?.[1];
    const { region, assume_role, allowed_account_ids } = recordOf(
      this.values.of(this.providers.find((each) => each.alias === alias)),
    );
    const [allowed, other] = listOf(allowed_account_ids);
    const assumed = placeInArn(recordsIn([assume_role].flat()).at(-1)?.role_arn).account;
    return { region, owner_id: assumed ?? (other === undefined ? allowed : undefined) };
  }

  private resourcesOf(block: Block): Resource[] {
    const { type, name, body } = block;
    return this.values.instancesOf(body).map(([key, bindings]) => {
      const address = [type || 'module', name, ...(key === undefined ? [] : [key])].join('.');
      const resolved = Object.entries(body).map(([argument, json]) => [
        argument,
        LINKS.test(argument) ? this.link(argument, json, bindings) : this.values.of(json, bindings),
      ]);
      const values = {
        ...this.placeOf(body),
        ...Object.fromEntries(resolved),
        id: `${address}.id`,
        arn: `${address}.arn`,
      };
      return { type, name, key, module: '', values, locate: (written) => this.find(block, [written]) };
    });
  }

  /** The parser gives no lines, so a value is found by its text: from its block on, or else in the variables and locals. */
  private find({ type, name, source }: Block, needles: readonly (string | undefined)[]): Origin {
    const at = (where: Source, offset: number): Origin => ({
      file: where.file,
      line: this.positions(where)(offset).line,
    });
    const header = source.text.indexOf(type ? `"${type}" "${name}"` : `module "${name}"`);
    const places = [{ where: source, from: header }, ...this.sources.map((where) => ({ where, from: 0 }))];
    for (const needle of needles) {
      const quoted = needle?.includes('/') ? `"${needle}` : needle;
      for (const { where, from } of quoted ? places : []) {
        const offset = where.text.indexOf(quoted ?? '', from);
        if (offset >= 0) return at(where, offset);
      }
    }
    return at(source, Math.max(header, 0));
  }
}

function reasonAt(text: string, { offset }: Mention): Reason {
  const before = text.slice(text.lastIndexOf('\n', offset) + 1, offset).replace(/"[^"]*"/g, '');
  return /^[^"]*(#|\/\/)/.test(before)
    ? { why: 'it stands in a comment' }
    : {
        why: 'no pool, allocation, VPC or subnet that import reads takes it; check the keys around it, or import the state',
      };
}

export async function readTerraform(sources: readonly Source[]): Promise<FileReading> {
  const configuration = new Configuration(sources);
  const files: Parsed[] = [];
  for (const source of sources) files.push({ source, data: await parseHcl(source.file, utf8(source.text)) });
  for (const file of inTerraformOrder(files)) configuration.add(file);
  const reading: Reading = { items: [], findings: rivalNotes(files) };
  const first = sources[0]?.file ?? '';
  try {
    if (!configuration.read(reading))
      throw unreadable(
        first,
        'has no pool_configurations or reg_ipam_configs, and no resource with a block; import the output of "terraform show -json" instead',
      );
  } catch (error) {
    // A chain of operators can be as deep as brackets may not.
    throw error instanceof SyntaxError || error instanceof RangeError
      ? unreadable(first, `has an expression that cannot be read (${error.message}); correct it`)
      : error;
  }
  const texts = new Map(sources.map(({ file, text }) => [file, text]));
  return { ...reading, explain: (mention) => reasonAt(texts.get(mention.origin.file) ?? '', mention) };
}
