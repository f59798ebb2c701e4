import type { Request, RequestHandler, Response } from 'express';
import { GatewayError } from '../../../base/errors.js';
import type { JsonObject } from '../../../base/json.js';
import type { CatalogEntry, Snapshot } from '../../../tools/snapshot.js';
import type { DoorParts } from '../../door.js';
import { exchangeOf } from '../../exchange.js';
import { sendJson, sendJsonText } from '../../respond.js';
import { argumentSchema } from '../argument-schema.js';
import { resultBody } from '../result-body.js';
import { fitArguments } from './fit-arguments.js';
import { serverDocument } from './server-document.js';
import { encodePath, toolPath, type Mount, type Reading, type ServerPaths } from './server-paths.js';

const NAMES_IN_AN_ERROR = 40;

/** Each server as an OpenAPI tool server of its own, as mcpo serves it. */
export class ServerRoutes {
  readonly #parts: DoorParts;
  readonly #paths: ServerPaths;

  constructor(parts: DoorParts, paths: ServerPaths) {
    this.#parts = parts;
    this.#paths = paths;
  }

  handler(): RequestHandler {
    return async (req, res, next) => {
      const snapshot = await this.#parts.catalog.seenBy(exchangeOf(res));
      const readings = this.#paths.readings(req, snapshot.sources);
      const isRead = req.method === 'GET' || req.method === 'HEAD';
      const mount = isRead ? readings.find(({ rest }) => rest === 'openapi.json') : undefined;
      const entry = req.method === 'POST' ? findTool(snapshot, readings) : undefined;
      if (mount) sendJson(res, 200, this.document(snapshot, mount));
      else if (entry) await this.#call(req, res, { snapshot, entry });
      else next();
    };
  }

  document(snapshot: Snapshot, { source, base }: Mount): JsonObject {
    const { openapi, network } = this.#parts.config;
    const chosen: typeof openapi = base === '' ? openapi : {};
    const name = source.serverInfo?.name || source.name;
    const [always] = this.#paths.mountsOf(source);
    return serverDocument(snapshot, {
      source,
      info: {
        title: chosen.title ?? name,
        version: chosen.version ?? (source.serverInfo?.version || '1.0'),
        description: chosen.description ?? (source.instructions || `${name} MCP Server`),
      },
      url: network.root_path + encodePath(base),
      pathOf: (entry) => {
        const path = toolPath(entry);
        return base === '' && this.#paths.isHidden('POST', path) ? encodePath(always.base) + path : path;
      },
    });
  }

  async #call(
    req: Request,
    res: Response,
    { snapshot, entry }: { snapshot: Snapshot; entry: CatalogEntry },
  ): Promise<void> {
    const { catalog, body, redact } = this.#parts;
    const args = fitArguments(await body.object(req), argumentSchema(snapshot, entry));
    const { status, json } = resultBody(await catalog.call(entry, args, exchangeOf(res)), redact);
    sendJsonText(res, status, json);
  }
}

/** `undefined` if the path is no server's. A server's path without such a tool is an error. */
function findTool({ entries }: Snapshot, readings: readonly Reading[]): CatalogEntry | undefined {
  const toolsOf = ({ source }: Reading): CatalogEntry[] => entries.filter((entry) => entry.source === source);
  for (const reading of readings) {
    const tools = toolsOf(reading);
    for (const name of [reading.rest, reading.rest.replace(/\/$/, '')]) {
      const entry =
        tools.find(({ tool }) => tool.name === name) ??
        tools.find(({ qualifiedName }) => qualifiedName === name);
      if (entry) return entry;
    }
  }
  const [likeliest] = readings;
  // Everything is below the root, so a miss there is as likely a mistyped route of ours.
  if (!likeliest || (likeliest.base === '' && likeliest.rest.includes('/'))) return undefined;
  throw explainMiss(likeliest, toolsOf(likeliest));
}

function explainMiss({ source, rest }: Reading, entries: readonly CatalogEntry[]): GatewayError {
  const names = entries.slice(0, NAMES_IN_AN_ERROR).map(({ tool }) => tool.name);
  const choices =
    names.length > 0
      ? `Its tools: ${names.join(', ')}${entries.length > names.length ? ', ...' : '.'}`
      : 'It has listed none; /health shows its state.';
  return new GatewayError(`Server "${source.name}" has no tool "${rest.slice(0, 200)}". ${choices}`, {
    status: 404,
    code: 'unknown_tool',
  });
}
