import type { RequestHandler } from 'express';
import { isJsonObject } from '../../base/json.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { sendStreamed, sendWhole, type WholeFormat } from '../send-reply.js';
import { toolGlobsOf } from '../tool-globs.js';
import { ChunkWriter } from './chunk-writer.js';
import { readChatRequest } from './read-chat-request.js';
import { wholeReply } from './whole-reply.js';

export function chatCompletions(parts: DoorParts): RequestHandler {
  return async (req, res) => {
    const request = readChatRequest(await parts.body.json(req), toolGlobsOf(req));
    const { model, stream, stream_options: options } = request.fields;
    const events = parts.loop.run(request, exchangeOf(res));
    if (stream === true) {
      const format = new ChunkWriter({
        model,
        includesUsage: isJsonObject(options) && options.include_usage === true,
        showsProgress: req.headers['x-toolspan-progress'] === 'true',
      });
      await sendStreamed({ res, events, format }, parts);
    } else {
      const format: WholeFormat = (finish, deltas) => wholeReply(finish, deltas, model);
      await sendWhole({ res, events, format }, parts);
    }
  };
}
