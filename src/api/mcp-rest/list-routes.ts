import type { IRouter } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { JsonObject } from '../../base/json.js';
import type { Catalog } from '../../tools/catalog.js';
import type { Snapshot } from '../../tools/snapshot.js';
import type { ToolSource } from '../../tools/source.js';
import { exchangeOf } from '../exchange.js';
import { sendJson } from '../respond.js';

/** Each item goes by its server's own name for it. */
const LISTS: Record<string, (snapshot: Snapshot) => object[]> = {
  tools: ({ entries }) => entries.map(({ tool }) => tool),
  prompts: ({ prompts }) => prompts.entries.map(({ prompt }) => ({ arguments: null, ...prompt })),
  resources: ({ resources }) => resources.list().map((resource) => ({ mimeType: null, ...resource })),
};

/** What each server has, and whether it is up. Unset fields are `null`, as MCP-Bridge writes them. */
export function addListRoutes(app: IRouter, catalog: Catalog): void {
  for (const [kind, list] of Object.entries(LISTS)) {
    const page = (snapshot: Snapshot, server: ToolSource): JsonObject => ({
      [kind]: list(snapshot.from((source) => source === server)).map((item) => ({
        description: null,
        ...item,
      })),
      nextCursor: null,
    });
    app.get(`/mcp/${kind}`, async (_req, res) => {
      const snapshot = await catalog.seenBy(exchangeOf(res));
      sendJson(
        res,
        200,
        Object.fromEntries(snapshot.sources.map((source) => [source.name, page(snapshot, source)])),
      );
    });
    app.get<{ server: string[] }>(`/mcp/servers/*server/${kind}`, async (req, res) => {
      const snapshot = await catalog.seenBy(exchangeOf(res));
      sendJson(res, 200, page(snapshot, sourceAt(snapshot, req.params.server)));
    });
  }

  app.get('/mcp/servers/*server/status', async (req, res) => {
    const source = sourceAt(await catalog.seenBy(exchangeOf(res)), req.params.server);
    const { state } = source.status();
    sendJson(res, 200, { name: source.name, online: state === 'connected', enabled: state !== 'disabled' });
  });
}

function sourceAt({ sources }: Snapshot, segments: readonly string[]): ToolSource {
  const wanted = segments.join('/');
  const source = sources.find(({ name }) => name === wanted);
  if (source) return source;
  const names = sources.map(({ name }) => name).join(', ') || 'none';
  throw new GatewayError(`There is no server "${wanted.slice(0, 200)}". Servers: ${names}.`, {
    status: 404,
    code: 'unknown_server',
  });
}
