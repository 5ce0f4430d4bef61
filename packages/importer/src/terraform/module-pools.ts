import { parseCidr } from '@cadastre/cidr';
import { isDefined, isReadable, isRecord, normalText, type Files } from '@cadastre/ground';
import { evaluate, fromJson, parseHcl, UNKNOWN } from '@cadastre/versioning';
import { unreadable } from '../table/grid';
import { noteAt, skipped, type Item, type Origin, type Reading } from '../item';

type Values = Record<string, unknown>;

const recordOf = (value: unknown): Values => (isRecord(value) ? value : {});
const hasUnknown = (value: unknown): boolean =>
  value === UNKNOWN || (typeof value === 'object' && value !== null && Object.values(value).some(hasUnknown));

const textsIn = (value: unknown): string[] =>
  typeof value === 'string' ? [value] : typeof value === 'object' && value ? Object.values(value).flatMap(textsIn) : [];

/** Turns the pool definitions of one configuration into items. */
class PoolReader {
  readonly reading: Reading = { items: [], findings: [] };

  constructor(private readonly texts: ReadonlyMap<string, string>) {}

  /** The parser gives no lines, so a definition is found by its CIDR or its name. */
  originOf(...needles: unknown[]): Origin {
    for (const needle of needles.filter((each) => typeof each === 'string')) {
      for (const [file, text] of this.texts)
        if (text.includes(needle)) return { file, line: text.slice(0, text.indexOf(needle)).split('\n').length };
    }
    return { file: [...this.texts.keys()][0] ?? '', line: 1 };
  }

  /** A value that cannot be resolved is reported and left out. */
  known(origin: Origin, what: string, value: unknown): unknown {
    if (!hasUnknown(value)) return value ?? undefined;
    this.reading.findings.push(
      noteAt(
        origin,
        'unresolved',
        `${what} is an expression that cannot be resolved here, and is left out; set it by hand, or import the folder with its variables and tfvars`,
      ),
    );
    return undefined;
  }

  children(parent: Item | undefined, what: string, definitions: unknown): [string, Values][] {
    if (!isRecord(definitions ?? {})) this.known(parent?.origin ?? this.originOf(what), what, UNKNOWN);
    return Object.entries(recordOf(definitions)).map(([key, definition]) => [
      key,
      definition === UNKNOWN ? { cidr: UNKNOWN } : recordOf(definition),
    ]);
  }

  /** `keys` use the names of the aws-ia/ipam module. A pool that is not imported leaves its children to be placed by their addresses. */
  pool(label: string, keys: Values, parent?: Item): Item | undefined {
    const written = [keys.cidr ?? []].flat();
    const origin = this.originOf(written[0], `${label} =`, label);
    const get = (key: string): unknown => this.known(origin, `${key} of ${label}`, keys[key]);
    const parsed = hasUnknown(written) ? [] : written.map((text) => parseCidr(String(text)));
    const size = written.length === 0 ? get('netmask_length') : undefined;
    const problem = hasUnknown(written)
      ? 'its cidr is an expression that cannot be resolved here'
      : parsed.find(({ cidr }) => !cidr)?.problem;
    if (problem || (written.length === 0 && !size))
      return void this.reading.findings.push(
        skipped(origin, `the pool ${label}`, problem ?? 'it has neither a cidr nor a netmask_length'),
      );
    if (size) {
      const message = `${label} has only a length, so it is imported as a request; run "cadastre allocate" or, if IPAM has chosen its CIDR already, use "cadastre import --live" instead`;
      this.reading.findings.push(noteAt(origin, 'size-only', message));
    }
    const sizes = {
      default: get('allocation_default_netmask_length'),
      largest: get('allocation_min_netmask_length'),
      smallest: get('allocation_max_netmask_length'),
    };
    const item: Item = {
      origin,
      label,
      parent,
      kind: 'pool',
      cidrs: parsed.map(({ cidr }) => cidr).filter(isDefined),
      description: get('description') as string | undefined,
      region: get('locale') as string | undefined,
      scope: keys.scope === 'public' ? 'public' : undefined,
      keys: {
        name: get('name'),
        size,
        auto_import: get('auto_import') || undefined,
        sizes: Object.values(sizes).some(Boolean) ? sizes : undefined,
        required_tags: get('allocation_resource_tags'),
        share_with: get('ram_share_principals'),
        tags: get('tags'),
        ...(!parent && {
          source: get('public_ip_source') === 'amazon' ? 'amazon' : undefined,
          advertisable: get('publicly_advertisable') || undefined,
        }),
      },
    };
    this.reading.items.push(item);
    return item;
  }

  private top(values: Values): Item | undefined {
    const keys = Object.fromEntries(
      Object.entries(values).flatMap(([key, value]) =>
        key.startsWith('top_') ? [[key.slice('top_'.length), value]] : [],
      ),
    );
    return keys.cidr || keys.netmask_length
      ? this.pool(typeof keys.name === 'string' ? keys.name : 'top', { ...keys, scope: values.ipam_scope_type })
      : undefined;
  }

  /** The arguments of the aws-ia/ipam module. */
  nested(values: Values): void {
    const visit = (parent: Item | undefined, what: string, definitions: unknown): void => {
      for (const [label, keys] of this.children(parent, what, definitions))
        visit(this.pool(label, keys, parent), `sub_pools of ${label}`, keys.sub_pools);
    };
    visit(this.top(values), 'pool_configurations', values.pool_configurations);
  }

  /** The variables of aws-samples/sample-amazon-vpc-ipam-terraform: a map for each level. */
  levelled(values: Values): void {
    const top = this.top(values);
    const regions = new Map(
      this.children(top, 'reg_ipam_configs', values.reg_ipam_configs).map(([region, keys]) => [
        region,
        this.pool(region, keys, top),
      ]),
    );
    const units = new Map<string, Item | undefined>();
    for (const [region, ofRegion] of this.children(top, 'bu_ipam_configs', values.bu_ipam_configs)) {
      for (const [unit, keys] of this.children(top, region, ofRegion))
        units.set(`${region} ${unit}`, this.pool(unit, keys, regions.get(region)));
    }
    for (const [region, ofRegion] of this.children(top, 'env_ipam_configs', values.env_ipam_configs)) {
      for (const [unit, ofUnit] of this.children(top, region, ofRegion)) {
        for (const [environment, keys] of this.children(top, unit, ofUnit))
          this.environment(
            environment,
            keys,
            units.get(`${region} ${unit}`) ?? regions.get(region),
            `${region} ${unit}`,
          );
      }
    }
  }

  /** A CIDR under a key that is misspelt, new to the module, or overruled by a repeat must not go unmentioned. */
  reportUnread(configurations: readonly Values[]): void {
    const written = [...this.texts].flatMap(([file, text]) =>
      file.endsWith('.tfvars') ? (text.replace(/(#|\/\/).*/g, '').match(/(?<=")[\da-f.:]+\/\d+(?=")/gi) ?? []) : [],
    );
    const read = new Set(this.reading.items.flatMap(({ cidrs }) => cidrs.map(({ text }) => text)));
    const told = new Set(this.reading.findings.map(({ file, line }) => `${file}:${line}`));
    for (const text of new Set([...textsIn(configurations), ...written])) {
      const { cidr } = parseCidr(text);
      const origin = cidr && !read.has(cidr.text) && this.originOf(text);
      if (origin && !told.has(`${origin.file}:${origin.line}`))
        this.reading.findings.push(skipped(origin, text, 'it is not the cidr of a pool; check the keys around it'));
    }
  }

  private environment(environment: string, keys: Values, parent: Item | undefined, path: string): void {
    const pool = this.pool(environment, keys, parent);
    if (pool) pool.environment = environment;
    const origin = pool?.origin ?? this.originOf(environment);
    const text = this.known(origin, `reserved_cidr of ${environment}`, keys.reserved_cidr);
    const { cidr, problem } = text ? parseCidr(String(text)) : { cidr: undefined, problem: undefined };
    if (cidr) this.reading.items.push({ origin, cidrs: [cidr], kind: 'reserved', label: `${path} ${environment}` });
    if (problem) this.reading.findings.push(skipped(origin, `reserved_cidr of ${environment}`, problem));
  }
}

/** Files that belong together: variables take their tfvars or their defaults, and locals are followed. */
export async function readTerraform(files: Files): Promise<Reading> {
  const [variables, given, locals] = [
    new Map<string, unknown>(),
    new Map<string, unknown>(),
    new Map<string, unknown>(),
  ];
  const calls: Values[] = [];
  for (const [path, content] of files) {
    const data = await parseHcl(path, content);
    const bodies = (type: string): [string, Values][] =>
      Object.entries(recordOf(data[type])).map(([name, body]) => [name, recordOf([body].flat()[0])]);
    for (const [name, body] of bodies('variable')) if ('default' in body) variables.set(name, body.default);
    for (const [name, value] of [data.locals].flat().flatMap((body) => Object.entries(recordOf(body))))
      locals.set(name, value);
    for (const [name, value] of Object.entries(data)) given.set(name, value);
    calls.push(...bodies('module').map(([, body]) => body));
  }
  const resolve = (json: unknown, depth = 0): unknown =>
    evaluate(fromJson(json), (root, name) => {
      const found = root === 'local' ? locals.get(name) : (given.get(name) ?? variables.get(name));
      return found === undefined || depth > 8 ? UNKNOWN : resolve(found, depth + 1);
    });

  const isPools = (values: Values): boolean =>
    ['pool_configurations', 'top_cidr', 'top_netmask_length', 'reg_ipam_configs'].some((key) => key in values);
  const configurations = (calls.some(isPools) ? calls : [Object.fromEntries(given)]).filter(isPools);
  const [first = ''] = files.keys();
  if (configurations.length === 0)
    throw unreadable(
      first,
      'has no pool_configurations or reg_ipam_configs; give the file that calls the aws-ia/ipam module, or the tfvars of the IPAM sample',
    );
  const reader = new PoolReader(
    new Map([...files].map(([path, content]) => [path, isReadable(content) ? normalText(content) : ''])),
  );
  try {
    const resolved = configurations.map((body) => recordOf(resolve(body)));
    for (const values of resolved) {
      if ('reg_ipam_configs' in values) reader.levelled(values);
      else reader.nested(values);
    }
    reader.reportUnread(resolved);
  } catch (error) {
    throw error instanceof SyntaxError
      ? unreadable(first, `has an expression that cannot be read (${error.message}); correct it`)
      : error;
  }
  return reader.reading;
}
