import type { Aws, Target } from '../client';
import { failedWith, NOT_FOUND } from '../errors';
import type { EC2Client } from '../sdk';

/** Every page. One may be empty and still have a successor. */
export async function pages<T>(
  fetch: (token: string | undefined) => Promise<[T[] | undefined, string | undefined]>,
): Promise<T[]> {
  let items: T[] = [];
  let token: string | undefined;
  do {
    const [page, next] = await fetch(token);
    items = items.concat(page ?? []);
    token = next;
  } while (token);
  return items;
}

/** All of an EC2 list. `field` is where each page has its part of it. */
export function ec2List<Field extends string, Item>(
  aws: Aws,
  target: Target,
  field: Field,
  send: (
    ec2: EC2Client,
    NextToken: string | undefined,
  ) => Promise<{ [F in NoInfer<Field>]?: Item[] } & { NextToken?: string }>,
): Promise<Item[]> {
  return pages(async (token) => {
    const page = await aws.ec2(target, (ec2) => send(ec2, token));
    return [page[field], page.NextToken];
  });
}

/** Something may be deleted between being listed and being read. */
export function unlessDeleted<T>(read: Promise<T>): Promise<T | undefined> {
  return read.catch((error: unknown) => (failedWith(error, NOT_FOUND) ? undefined : Promise.reject(error)));
}

/** What has been deleted holds nothing. */
export async function unlessGone<T>(list: Promise<T[]>): Promise<T[]> {
  return (await unlessDeleted(list)) ?? [];
}
