import type { RequestHandler, Response } from 'express';
import { GatewayError } from '../../base/errors.js';
import { isJsonObject } from '../../base/json.js';
import type { ChatRequest } from '../../chat/chat-request.js';
import type { LoopEvents } from '../../chat/tool-loop.js';
import type { Delta } from '../../models/round.js';
import type { DoorParts } from '../door.js';
import { drained, EVENT_STREAM_HEADERS, keepAlive } from '../event-stream.js';
import { exchangeOf } from '../exchange.js';
import { pipeResponse } from '../pipe-response.js';
import { reportError, sendJson } from '../respond.js';
import { toolGlobsOf } from '../tool-globs.js';
import { ChunkWriter } from './chunk-writer.js';
import { Progress } from './progress.js';
import { readChatRequest } from './read-chat-request.js';
import { wholeReply } from './whole-reply.js';

interface Reply {
  res: Response;
  request: ChatRequest;
  events: LoopEvents;
}

export function chatCompletions(parts: DoorParts): RequestHandler {
  return async (req, res) => {
    const request = readChatRequest(await parts.body.json(req), toolGlobsOf(req));
    const reply = { res, request, events: parts.loop.run(request, exchangeOf(res)) };
    await (request.fields.stream === true ? sendStreamed(reply, parts) : sendWhole(reply, parts));
  };
}

async function sendWhole({ res, request, events }: Reply, parts: DoorParts): Promise<void> {
  let deltas: Delta[] = [];
  for await (const event of events) {
    if (event.type === 'deltas') deltas = deltas.concat(event.deltas);
    else if (event.type === 'calls') deltas = [];
    else if (event.type === 'finish') sendJson(res, 200, wholeReply(event, deltas, request.fields.model));
    else if (event.type === 'verbatim') await pipeResponse(event.response, res, parts);
  }
}

async function sendStreamed({ res, request, events }: Reply, parts: DoorParts): Promise<void> {
  const { model, stream_options: options } = request.fields;
  const writer = new ChunkWriter({
    model,
    includesUsage: isJsonObject(options) && options.include_usage === true,
  });
  const progress = res.req.headers['x-toolspan-progress'] === 'true' ? new Progress() : undefined;
  let isOpen = false;
  try {
    for await (const event of events) {
      if (event.type === 'verbatim') {
        await pipeResponse(event.response, res, parts);
        return;
      }
      // Not before the first event, so that the model server's refusal keeps its status.
      if (!isOpen) {
        isOpen = true;
        res.writeHead(200, EVENT_STREAM_HEADERS);
        keepAlive(res, parts.config.network.keep_alive);
      }
      if (event.type === 'finish') res.end(writer.finish(event));
      else if (event.type === 'deltas') {
        if (!res.write(writer.deltas(event.deltas))) await drained(res);
      } else if (progress) res.write(writer.aside(progress.fieldFor(event)));
      else if (event.type === 'calls') res.write(': running tools\n\n');
    }
  } catch (error) {
    if (!isOpen || exchangeOf(res).signal.aborted) throw error;
    res.end(writer.error(reportError(res, GatewayError.from(error), parts.redact)));
  }
}
