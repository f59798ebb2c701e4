import type { ModelRequest } from './model-request.js';
import { readRound, type RoundStream } from './read-round.js';
import { serialiseRequest, type RoundRequest } from './round.js';

/** How a round travels to a model server and back. On our side, a round is always in OpenAI's terms. */
export interface WireFormat {
  write: (request: RoundRequest) => ModelRequest;
  read: (body: AsyncIterable<Uint8Array>) => RoundStream;
}

export const JSON_CONTENT = { 'content-type': 'application/json' };

export const OPENAI_FORMAT: WireFormat = { write: chatRequest, read: readRound };

export function chatRequest(request: RoundRequest): ModelRequest {
  return {
    method: 'POST',
    path: '/chat/completions',
    headers: JSON_CONTENT,
    body: serialiseRequest(request),
  };
}
