export class AwsError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly status = 400,
    /** More members of the error, in a JSON protocol. */
    readonly details: object = {},
  ) {
    super(message);
  }
}

/** The parameters of a query-protocol request. */
export class Query {
  constructor(
    private readonly values: URLSearchParams,
    private readonly prefix = '',
  ) {}

  get(name: string): string | undefined {
    return this.values.get(this.prefix + name) ?? undefined;
  }

  need(name: string): string {
    const value = this.get(name);
    if (value === undefined) throw new AwsError('MissingParameter', `The request must contain the parameter ${name}`);
    return value;
  }

  number(name: string): number | undefined {
    return this.get(name) === undefined ? undefined : Number(this.get(name));
  }

  flag(name: string): boolean | undefined {
    return this.get(name) === undefined ? undefined : this.get(name) === 'true';
  }

  strings(name: string): string[] {
    const items: string[] = [];
    for (let item; (item = this.get(`${name}.${items.length + 1}`)) !== undefined;) items.push(item);
    return items;
  }

  structures(name: string): Query[] {
    const keys = [...this.values.keys()];
    const items: Query[] = [];
    for (;;) {
      const prefix = `${this.prefix}${name}.${items.length + 1}.`;
      if (!keys.some((key) => key.startsWith(prefix))) return items;
      items.push(new Query(this.values, prefix));
    }
  }

  pairs(name: string): Record<string, string> {
    return Object.fromEntries(this.structures(name).map((pair) => [pair.need('Key'), pair.get('Value') ?? '']));
  }

  toString(): string {
    return this.values.toString();
  }
}

/** EC2 wraps each member of a list in `item`. */
export function xml(value: unknown): string {
  if (Array.isArray(value)) return value.map((item) => `<item>${xml(item)}</item>`).join('');
  if (typeof value !== 'object' || value === null)
    return String(value).replace(/[<>&"\r\n]/g, (char) => `&#${char.charCodeAt(0)};`);
  return Object.entries(value)
    .map(([name, member]) => (member === undefined ? '' : `<${name}>${xml(member)}</${name}>`))
    .join('');
}

export function tagSet(tags: Readonly<Record<string, string>>): { key: string; value: string }[] {
  return Object.entries(tags).map(([key, value]) => ({ key, value }));
}

/** An entry of `Unsuccessful`, the list of failures in a reply whose status is 200. */
export function unsuccessful(resourceId: string, code: string, message: string): object {
  return { resourceId, error: { code, message } };
}

export function partitionIn(region: string): string {
  if (region.startsWith('us-gov-')) return 'aws-us-gov';
  if (region.startsWith('cn-')) return 'aws-cn';
  return region.startsWith('eusc-') ? 'aws-eusc' : 'aws';
}

export function arnOf(type: string, { id, account, region }: { id: string; account: string; region: string }): string {
  return `arn:${partitionIn(region)}:ec2::${account}:${type}/${id}`;
}
