import type { RequestHandler, Response } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { JsonObject } from '../../base/json.js';
import type { LoopEvents } from '../../chat/tool-loop.js';
import { checkModel } from '../../models/check-model.js';
import type { Delta } from '../../models/round.js';
import { JSON_CONTENT } from '../../models/wire-format.js';
import type { DoorParts } from '../door.js';
import { drained } from '../event-stream.js';
import { exchangeOf } from '../exchange.js';
import { NDJSON_HEADERS, pipeResponse } from '../pipe-response.js';
import { reportError, sendJson } from '../respond.js';
import { toolGlobsOf } from '../tool-globs.js';
import { readOllamaRequest, type OllamaRequest } from './read-ollama-request.js';
import { ReplyWriter } from './reply-writer.js';
import { toChatRequest } from './to-chat-request.js';

interface Reply {
  res: Response;
  writer: ReplyWriter;
  events: LoopEvents;
}

export function chat(parts: DoorParts): RequestHandler {
  return async (req, res) => {
    const asked = readOllamaRequest(await parts.body.json(req));
    const model = asked.model || parts.config.defaults.model;
    if (!asked.messages?.length) return loadOrUnload({ ...asked, model }, res, parts);

    const request = toChatRequest(asked, toolGlobsOf(req));
    const writer = new ReplyWriter({ model, showsThinking: asked.think !== false });
    const reply = { res, writer, events: parts.loop.run(request, exchangeOf(res)) };
    await (request.fields.stream === true ? sendStreamed(reply, parts) : sendWhole(reply));
  };
}

async function sendWhole({ res, writer, events }: Reply): Promise<void> {
  let deltas: Delta[] = [];
  for await (const event of events) {
    if (event.type === 'deltas') deltas = deltas.concat(event.deltas);
    else if (event.type === 'calls') deltas = [];
    else if (event.type === 'finish') sendJson(res, 200, writer.whole(event, deltas));
  }
}

async function sendStreamed({ res, writer, events }: Reply, { config, redact }: DoorParts): Promise<void> {
  let keepAlive: NodeJS.Timeout | undefined;
  try {
    for await (const event of events) {
      // Not before the first event, so that the model server's refusal keeps its status.
      if (!res.headersSent) {
        res.writeHead(200, NDJSON_HEADERS);
        // NDJSON has no comments, so a chunk without text keeps the line alive.
        keepAlive = setInterval(() => {
          if (!res.writableEnded && !res.writableNeedDrain) res.write(lines([writer.chunk()]));
        }, config.network.keep_alive * 1000);
      }
      if (event.type === 'finish') res.end(lines(writer.lastChunks(event)));
      else if (event.type === 'deltas' && !res.write(lines(event.deltas.map((delta) => writer.chunk(delta)))))
        await drained(res);
    }
  } catch (error) {
    if (!res.headersSent || exchangeOf(res).signal.aborted) throw error;
    res.end(lines([{ error: reportError(res, GatewayError.from(error), redact).error.message }]));
  } finally {
    clearInterval(keepAlive);
  }
}

function lines(chunks: readonly JsonObject[]): string {
  return chunks.map((chunk) => `${JSON.stringify(chunk)}\n`).join('');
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
