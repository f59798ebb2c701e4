import type { Client, RequestOptions } from '@modelcontextprotocol/client';
import { z } from 'zod';
import type { Log } from '../base/log.js';
import { isList } from '../base/json.js';

const MAX_PAGES = 1000;
const MAX_ITEMS = 20_000;

/** The SDK's own schemas would reject a whole page over one odd entry. */
const page = z.looseObject({ nextCursor: z.string().nullish() });

export interface ListSpec<T> {
  method: string;
  /** The field of a page that holds the entries. */
  field: string;
  noun: string;
  /** Why an entry that cannot be read is left out. */
  fault: string;
  read: (raw: unknown) => T | undefined;
  keyOf: (item: T) => string;
}

export interface ListOptions extends RequestOptions {
  log: Log;
}

/** All pages of one of a server's lists. Of two entries with one key, the first is kept. */
export async function listPages<T>(
  client: Client,
  { method, field, noun, fault, read, keyOf }: ListSpec<T>,
  { log, ...options }: ListOptions,
): Promise<T[]> {
  const items = new Map<string, T>();
  const followed = new Set<string>();
  let params = {};
  for (;;) {
    const { [field]: listed, nextCursor: cursor } = await client.request({ method, params }, page, options);
    for (const raw of isList(listed) ? listed : []) {
      const item = read(raw);
      if (!item) log.warn(`A listed ${noun} ${fault}, and is left out.`);
      else if (!items.has(keyOf(item))) items.set(keyOf(item), item);
    }
    // An empty cursor is a valid one. Some servers repeat their last cursor forever.
    if (typeof cursor !== 'string' || followed.has(cursor)) return [...items.values()];
    if (followed.size >= MAX_PAGES || items.size > MAX_ITEMS) {
      throw new Error(`its ${noun} list is over the limit of ${MAX_PAGES} pages or ${MAX_ITEMS} ${noun}s`);
    }
    followed.add(cursor);
    params = { cursor };
  }
}
