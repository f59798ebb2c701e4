import { isJsonObject } from '../../base/json.js';
import type { RoundRequest } from '../round.js';
import { serialiseRequest } from '../serialise-request.js';
import { JSON_CONTENT, type RoundPost, type WireFormat } from '../wire-format.js';
import { ollamaMessages } from './ollama-messages.js';
import { readOllamaRound } from './read-ollama-round.js';

/** Ollama's own `/api/chat`. Its `/v1` ignores `options`, the context length among them. */
export const OLLAMA_FORMAT: WireFormat = { write, read: readOllamaRound };

function write({ fields, messages, tools, native }: RoundRequest): RoundPost {
  // `fields` has the config's defaults for what the client left out.
  const { model, stream, temperature, max_tokens: maxTokens } = fields;
  const options = Object.entries({ temperature, num_predict: maxTokens })
    .concat(isJsonObject(native?.options) ? Object.entries(native.options) : [])
    .filter(([, value]) => value !== undefined && value !== null);
  return {
    method: 'POST',
    path: '/api/chat',
    isBelowRoot: true,
    headers: JSON_CONTENT,
    body: serialiseRequest({
      fields: {
        ...native,
        model,
        stream: stream === true,
        options: options.length > 0 ? Object.fromEntries(options) : undefined,
      },
      messages: ollamaMessages(messages),
      tools,
    }),
  };
}
