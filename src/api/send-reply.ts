import type { Response } from 'express';
import { GatewayError } from '../base/errors.js';
import type { JsonObject } from '../base/json.js';
import type { Finish, ToolEvent } from '../chat/events.js';
import type { LoopEvents } from '../chat/tool-loop.js';
import type { Delta } from '../models/round.js';
import type { DoorParts } from './door.js';
import { drained, keepAlive } from './event-stream.js';
import { exchangeOf } from './exchange.js';
import { pipeResponse } from './pipe-response.js';
import { reportError, sendJson } from './respond.js';

/** `deltas` are the last round's, which carry its log probabilities. */
export type WholeFormat = (finish: Finish, deltas: readonly Delta[]) => JsonObject;

/** How a door writes the loop's events as a stream. */
export interface StreamFormat {
  readonly headers: Record<string, string>;
  deltas(deltas: readonly Delta[]): string | Buffer;
  toolEvent(event: ToolEvent): string;
  finish(finish: Finish): string;
  /** A failure after the headers have gone. */
  error(body: { error: JsonObject }): string;
  /** Text that says nothing, and keeps the line alive. */
  idle(): string;
}

interface Reply<Format> {
  res: Response;
  events: LoopEvents;
  format: Format;
}

export async function sendWhole(
  { res, events, format }: Reply<WholeFormat>,
  parts: DoorParts,
): Promise<void> {
  let deltas: readonly Delta[] = [];
  for await (const event of events) {
    // A round that does not stream has one batch, and one more if the end of its text was held back.
    if (event.type === 'deltas') deltas = [...deltas, ...event.deltas];
    else if (event.type === 'calls') deltas = [];
    else if (event.type === 'finish') sendJson(res, 200, format(event, deltas));
    else if (event.type === 'verbatim') await pipeResponse(event.response, res, parts);
  }
}

export async function sendStreamed(
  { res, events, format }: Reply<StreamFormat>,
  parts: DoorParts,
): Promise<void> {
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
        res.writeHead(200, format.headers);
        keepAlive(res, parts.config.network.keep_alive, () => format.idle());
      }
      if (event.type === 'finish') res.end(format.finish(event));
      else if (event.type !== 'deltas') res.write(format.toolEvent(event));
      else if (!res.write(format.deltas(event.deltas))) await drained(res);
    }
  } catch (error) {
    if (!isOpen || exchangeOf(res).signal.aborted) throw error;
    res.end(format.error(reportError(res, GatewayError.from(error), parts.redact)));
  }
}
