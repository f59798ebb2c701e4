import type { IRouter } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { JsonObject } from '../../base/json.js';
import { CallError } from '../../tools/call-error.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { STATUS_BY_FAILURE } from '../openapi/result-body.js';
import { sendJson } from '../respond.js';
import { addListRoutes } from './list-routes.js';

/**
 * MCP over REST, as MCP-Bridge serves it. Here alone a name that servers share is no error: its clients
 * count on the first server getting it. Names may hold slashes, hence the wildcards.
 */
export function addMcpRestDoor(app: IRouter, { catalog, body }: DoorParts): void {
  addListRoutes(app, catalog);

  app.post('/mcp/tools/*name/call', async (req, res) => {
    const name = req.params.name.join('/');
    const args = await body.object(req);
    const snapshot = await catalog.seenBy(exchangeOf(res));
    const entry = snapshot.find(name) ?? snapshot.entries.find(({ tool }) => tool.name === name);
    if (!entry) throw snapshot.explainMiss(name);
    const { result } = await catalog.call(entry, args, exchangeOf(res));
    sendJson(res, 200, { ...result, isError: result.isError ?? false });
  });

  app.post('/mcp/prompts/*name', async (req, res) => {
    const name = req.params.name.join('/');
    const args = asText(await body.object(req));
    const { prompts } = await catalog.seenBy(exchangeOf(res));
    const entry =
      prompts.entries.find((one) => one.name === name) ??
      prompts.entries.find(({ prompt }) => prompt.name === name) ??
      prompts.get(name);
    const result = await catalog.getPrompt(entry, args, exchangeOf(res)).catch((error: unknown) => {
      throw error instanceof CallError ? promptFailure(error) : error;
    });
    sendJson(res, 200, { description: null, ...result });
  });
}

/** A prompt's arguments are all text. */
function asText(args: JsonObject): Record<string, string> {
  const given = Object.entries(args).filter(([, value]) => value !== null);
  return Object.fromEntries(
    given.map(([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)]),
  );
}

/** MCP-Bridge answers 404 when a server refuses a prompt. The message says why it did. */
function promptFailure({ failure, message }: CallError): GatewayError {
  const status = failure === 'rejected' ? 404 : STATUS_BY_FAILURE[failure];
  return new GatewayError(message, { status, code: 'prompt_failed' });
}
