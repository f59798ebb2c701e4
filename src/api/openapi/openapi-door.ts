import type { IRouter } from 'express';
import { perSnapshot } from '../../tools/snapshot.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { sendJson, sendJsonText } from '../respond.js';
import { argumentSchema } from './argument-schema.js';
import { gatewayInfo, openApiDocument } from './document.js';
import type { ServerRoutes } from './per-server/server-routes.js';
import { resultBody } from './result-body.js';
import { unwrapArguments } from './unwrap-arguments.js';

const toolsJson = perSnapshot(({ entries }) =>
  JSON.stringify({
    tools: entries.map(({ name, qualifiedName, source, tool }) => ({
      ...tool,
      name,
      qualified_name: qualifiedName,
      server: source.name,
    })),
  }),
);

/** The whole tool set as an OpenAPI tool server. */
export function addOpenApiDoor(
  app: IRouter,
  { config, catalog, body, redact }: DoorParts,
  servers: ServerRoutes,
): void {
  const head = { info: gatewayInfo(config), url: config.network.root_path };
  const documentJson = perSnapshot((snapshot) => JSON.stringify(openApiDocument(snapshot, head)));

  app.get('/openapi.json', async (_req, res) => {
    const snapshot = await catalog.seenBy(exchangeOf(res));
    const source = snapshot.sources.find(({ name }) => name === config.openapi.root_server);
    if (source) sendJson(res, 200, servers.document(snapshot, { source, base: '' }));
    else sendJsonText(res, 200, documentJson(snapshot));
  });
  app.get('/tools', async (_req, res) =>
    sendJsonText(res, 200, toolsJson(await catalog.seenBy(exchangeOf(res)))),
  );

  app.post('/tools/:name', async (req, res) => {
    const given = await body.object(req);
    const snapshot = await catalog.seenBy(exchangeOf(res));
    const entry = snapshot.get(req.params.name);
    const args = unwrapArguments(given, argumentSchema(snapshot, entry));
    const { status, json } = resultBody(await catalog.call(entry, args, exchangeOf(res)), redact);
    sendJsonText(res, status, json);
  });
}
