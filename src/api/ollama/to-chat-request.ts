import type { JsonObject } from '../../base/json.js';
import type { ChatRequest } from '../../chat/chat-request.js';
import { isSubstantial } from '../../models/round-assembler.js';
import type { OllamaRequest } from './read-ollama-request.js';
import { toOpenAiMessages } from './to-openai-messages.js';

/** The request in the loop's terms, which are OpenAI's, with the original for a server that is Ollama. */
export function toChatRequest(request: OllamaRequest, toolGlobs: string[] | undefined): ChatRequest {
  const { messages, tools, ...native } = request;
  return {
    messages: toOpenAiMessages(messages ?? []),
    tools: (tools ?? []).map((tool) => ({ ...tool, type: tool.type || 'function' })),
    toolChoice: undefined,
    fields: openAiFields(request),
    toolGlobs,
    native,
    dropsCallIds: true,
  };
}

/** Only fields that OpenAI defines: it refuses a request with any other. */
function openAiFields(request: OllamaRequest): JsonObject {
  const { model, think, format, logprobs } = request;
  const options = request.options ?? {};
  const stream = request.stream ?? true;
  const fields = {
    model,
    stream,
    stream_options: stream ? { include_usage: true } : undefined,
    temperature: options.temperature,
    top_p: options.top_p,
    frequency_penalty: options.frequency_penalty,
    presence_penalty: options.presence_penalty,
    stop: options.stop,
    // To Ollama, negative numbers mean a random seed and no limit.
    seed: Number(options.seed) >= 0 ? options.seed : undefined,
    max_tokens: Number(options.num_predict) > 0 ? options.num_predict : undefined,
    // `false` sends nothing: a model that cannot reason refuses even "none".
    reasoning_effort: think === true ? 'medium' : think || undefined,
    response_format: responseFormat(format),
    ...(logprobs === true ? { logprobs, top_logprobs: request.top_logprobs } : {}),
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => isSubstantial(value)));
}

function responseFormat(format: OllamaRequest['format']): JsonObject | undefined {
  if (!format) return undefined;
  if (format === 'json') return { type: 'json_object' };
  return { type: 'json_schema', json_schema: { name: 'response', schema: format } };
}
