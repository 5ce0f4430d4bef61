import { failedWith, NOT_FOUND } from '../errors';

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

/** A pool may be deleted between being listed and being read. */
export function unlessGone<T>(list: Promise<T[]>): Promise<T[]> {
  return list.catch((error: unknown) => (failedWith(error, NOT_FOUND) ? [] : Promise.reject(error)));
}
