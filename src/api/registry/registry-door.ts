import type { IRouter, Request, RequestHandler, Response } from 'express';
import { GatewayError } from '../../base/errors.js';
import { isJsonObject, type JsonObject } from '../../base/json.js';
import { fromRefusal, REFUSAL_KEY, type Refusal } from '../../registry/registry-error.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { resultBody } from '../openapi/result-body.js';
import { sendJson, sendJsonText } from '../respond.js';
import { inputModeOf, readIngestRequest } from './read-ingest-request.js';

interface Route {
  /** The listed tool whose permission the route needs. */
  tool: string;
  /** What it calls, if that is not the tool itself. */
  calls?: string;
  /** Default: the body, with the path's parameters. */
  args?: (given: JsonObject, req: Request) => JsonObject;
  /** Default: the tool's result as JSON. */
  reply?: (result: JsonObject, res: Response, given: JsonObject) => void;
}

const CHANGES = '/gadgets/:name/:version/changes';

const paged =
  (limit: number) =>
  (given: JsonObject, { query }: Request): JsonObject => ({
    ...given,
    query: query.q,
    limit: Number(query.limit ?? limit),
    offset: Number(query.offset ?? 0),
  });

const ROUTES: [method: 'get' | 'post' | 'delete', path: string, route: Route][] = [
  ['get', '/gadgets', { tool: 'search_gadgets', args: paged(1000), reply: sendList }],
  ['get', '/gadgets/:name{/:version}', { tool: 'get_gadget', reply: sendManifest }],
  ['get', '/gadgets/:name/:version/artifact', { tool: 'get_gadget', reply: sendSource }],
  ['get', '/gadgets/:name/:version/diagram', { tool: 'get_gadget', calls: 'draw_gadget' }],
  ['get', '/gadgets/:name/:version/diff/:from', { tool: 'get_gadget', calls: 'diff_versions' }],
  ['post', '/compile', { tool: 'compile_circuit' }],
  ['post', '/resolve', { tool: 'resolve_dependencies' }],
  ['post', '/ingest', { tool: 'ingest_gadget', args: readIngestRequest, reply: sendIngested }],
  ['get', CHANGES, { tool: 'list_changes', args: paged(100) }],
  ['post', CHANGES, { tool: 'add_change' }],
  ['get', `${CHANGES}/compare/:a/:b`, { tool: 'list_changes', calls: 'compare_changes' }],
  ['get', `${CHANGES}/:id`, { tool: 'list_changes', calls: 'get_change' }],
  ['delete', `${CHANGES}/:id`, { tool: 'add_change', calls: 'delete_change' }],
  ['post', `${CHANGES}/:change_id/promote`, { tool: 'promote_change' }],
];

/** The registry over REST. Every route is a call through the catalog, like any other. */
export function addRegistryDoor(app: IRouter, parts: DoorParts): void {
  for (const [method, path, route] of ROUTES) app[method](path, handler(route, parts));
}

function handler(
  { tool, calls = tool, args, reply }: Route,
  { config, catalog, body, redact }: DoorParts,
): RequestHandler {
  return async (req, res) => {
    if (!config.registry.enabled) {
      throw new GatewayError('The gadget registry is off. Turn it on with "registry": { "enabled": true }.', {
        status: 404,
        code: 'registry_off',
      });
    }
    const given = { ...(req.method === 'POST' ? await body.object(req) : {}), ...req.params };
    const entry = (await catalog.seenBy(exchangeOf(res))).get(`registry__${tool}`);
    const outcome = await catalog.call(
      { ...entry, tool: { ...entry.tool, name: calls } },
      args?.(given, req) ?? given,
      exchangeOf(res),
    );

    const { structuredContent: result, _meta: meta } = outcome.result;
    if (meta?.[REFUSAL_KEY]) throw fromRefusal(meta[REFUSAL_KEY] as Refusal);
    if (reply && isJsonObject(result)) {
      reply(result, res, given);
    } else {
      const { status, json } = resultBody(outcome, redact);
      sendJsonText(res, status, json);
    }
  };
}

function sendList({ gadgets, total }: JsonObject, res: Response): void {
  sendJson(res.setHeader('x-total-count', Number(total)), 200, gadgets);
}

function sendManifest({ qasm, ...manifest }: JsonObject, res: Response): void {
  sendJson(res, 200, manifest);
}

function sendSource({ qasm }: JsonObject, res: Response): void {
  res.set({ 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff' }).end(qasm);
}

function sendIngested(result: JsonObject, res: Response, given: JsonObject): void {
  sendJson(res, 200, { ...result, input_mode: inputModeOf(given) });
}
