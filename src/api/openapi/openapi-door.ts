import type { IRouter } from 'express';
import { perSnapshot } from '../../tools/snapshot.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { sendJsonText } from '../respond.js';
import { openApiDocument } from './document.js';
import { resultBody } from './result-body.js';

const documentJson = perSnapshot((snapshot) => JSON.stringify(openApiDocument(snapshot)));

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
export function addOpenApiDoor(app: IRouter, { catalog, body, redact }: DoorParts): void {
  app.get('/openapi.json', async (_req, res) =>
    sendJsonText(res, 200, documentJson(await catalog.settled())),
  );
  app.get('/tools', async (_req, res) => sendJsonText(res, 200, toolsJson(await catalog.settled())));

  app.post('/tools/:name', async (req, res) => {
    const args = await body.object(req);
    const entry = (await catalog.settled()).get(req.params.name);
    const { status, json } = resultBody(await catalog.call(entry, args, exchangeOf(res)), redact);
    sendJsonText(res, status, json);
  });
}
