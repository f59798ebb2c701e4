import type { RequestHandler, Response } from 'express';
import { checkModel } from '../../models/check-model.js';
import { JSON_CONTENT } from '../../models/wire-format.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { pipeResponse } from '../pipe-response.js';
import { sendJson } from '../respond.js';
import { sendStreamed, sendWhole } from '../send-reply.js';
import { toolGlobsOf } from '../tool-globs.js';
import { readOllamaRequest, type OllamaRequest } from './read-ollama-request.js';
import { ReplyWriter } from './reply-writer.js';
import { toChatRequest } from './to-chat-request.js';

export function chat(parts: DoorParts): RequestHandler {
  return async (req, res) => {
    const asked = readOllamaRequest(await parts.body.json(req));
    const model = asked.model || parts.config.defaults.model;
    if (!asked.messages?.length) return loadOrUnload({ ...asked, model }, res, parts);

    const request = toChatRequest(asked, toolGlobsOf(req));
    const writer = new ReplyWriter({ model, showsThinking: asked.think !== false });
    const events = parts.loop.run(request, exchangeOf(res));
    if (request.fields.stream === true) await sendStreamed({ res, events, format: writer }, parts);
    else await sendWhole({ res, events, format: (finish, deltas) => writer.whole(finish, deltas) }, parts);
  };
}

/** With no messages, Ollama loads the model, or unloads it. Other servers see to that themselves. */
async function loadOrUnload(request: OllamaRequest, res: Response, parts: DoorParts): Promise<void> {
  const exchange = exchangeOf(res);
  checkModel(request, exchange);
  const { server, model } = await parts.models.route(request.model, exchange);
  if (await server.isOllama(exchange)) {
    const body = JSON.stringify({ ...request, model });
    const post = { method: 'POST', path: '/api/chat', isBelowRoot: true, headers: JSON_CONTENT, body };
    return pipeResponse(await server.relay(post, exchange), res, parts);
  }
  sendJson(res, 200, {
    model: request.model,
    created_at: new Date().toISOString(),
    message: { role: 'assistant', content: '' },
    done: true,
    done_reason: /^0+(\.0+)?[a-z]*$/.test(String(request.keep_alive)) ? 'unload' : 'load',
  });
}
