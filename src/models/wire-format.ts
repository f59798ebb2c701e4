import type { ModelRequest } from './model-request.js';
import { readRound } from './read-round.js';
import type { DeltaSink, Round, RoundRequest } from './round.js';
import { serialiseRequest } from './serialise-request.js';
import type { ReplyBody } from './transfer.js';

export interface RoundPost extends ModelRequest {
  body: Buffer;
}

/** How a round travels to a model server and back. On our side, a round is always in OpenAI's terms. */
export interface WireFormat {
  write: (request: RoundRequest) => RoundPost;
  read: (body: ReplyBody, sink: DeltaSink) => Promise<Round>;
}

export const JSON_CONTENT = { 'content-type': 'application/json' };

export const OPENAI_FORMAT: WireFormat = { write: chatRequest, read: readRound };

export function chatRequest(request: RoundRequest): RoundPost {
  return {
    method: 'POST',
    path: '/chat/completions',
    headers: JSON_CONTENT,
    body: serialiseRequest(request),
  };
}
