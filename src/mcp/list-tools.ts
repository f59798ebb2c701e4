import type { Client, RequestOptions } from '@modelcontextprotocol/client';
import { z } from 'zod';
import type { Log } from '../base/log.js';
import type { Tool } from '../tools/source.js';
import { readTool } from './read-tool.js';

const MAX_PAGES = 1000;
const MAX_TOOLS = 20_000;

/** The SDK's own schema would reject a whole page over one odd tool. */
const page = z.looseObject({ tools: z.array(z.unknown()).nullish(), nextCursor: z.string().nullish() });

export async function listTools(client: Client, options: RequestOptions, log: Log): Promise<Tool[]> {
  if (!client.getServerCapabilities()?.tools) return [];
  const tools = new Map<string, Tool>();
  const followed = new Set<string>();
  let params = {};
  for (;;) {
    const { tools: listed, nextCursor: cursor } = await client.request(
      { method: 'tools/list', params },
      page,
      options,
    );
    for (const raw of listed ?? []) {
      const tool = readTool(raw);
      if (!tool) log.warn('A listed tool has no name or is nested too deeply, and is left out.');
      else if (!tools.has(tool.name)) tools.set(tool.name, tool);
    }
    // An empty cursor is a valid one. Some servers repeat their last cursor forever.
    if (typeof cursor !== 'string' || followed.has(cursor)) return [...tools.values()];
    if (followed.size >= MAX_PAGES || tools.size > MAX_TOOLS) {
      throw new Error(`its tool list is over the limit of ${MAX_PAGES} pages or ${MAX_TOOLS} tools`);
    }
    followed.add(cursor);
    params = { cursor };
  }
}
