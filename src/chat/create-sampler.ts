import type {
  CreateMessageRequestParams,
  CreateMessageResultWithTools,
  SamplingMessage,
} from '@modelcontextprotocol/server';
import { isJsonObject, tryParseJson, type JsonObject } from '../base/json.js';
import type { Log } from '../base/log.js';
import type { Config } from '../config/schema.js';
import { offeredTool, wireCall, type Message, type Round, type RoundRequest } from '../models/round.js';
import type { Models } from '../models/routing/models.js';
import { chooseSamplingModel } from './choose-sampling-model.js';
import { textOf } from './messages.js';
import { resultForModel } from './result-for-model.js';

export type Sampler = (
  params: CreateMessageRequestParams,
  context: { signal: AbortSignal; log: Log },
) => Promise<CreateMessageResultWithTools>;

export interface SamplerParts {
  models: Models;
  config: Pick<Config, 'sampling' | 'defaults' | 'tools'>;
  via: string;
}

/** Answers an MCP server's sampling request from the model server. No bridge tool is offered in it. */
export function createSampler({ models, config, via }: SamplerParts): Sampler {
  const { timeout, models: choices } = config.sampling;
  return async (params, { signal, log }) => {
    const deadline = AbortSignal.timeout(Math.ceil(timeout * 1000));
    const context = { signal: AbortSignal.any([signal, deadline]), log, via };
    try {
      const model =
        chooseSamplingModel(choices, params.modelPreferences) ??
        config.defaults.model ??
        (await models.firstForChat(context));
      log.info('Sampling', { model });
      const route = await models.route(model, context);
      const round = await route.round(requestOf(params, model, config.tools.max_result_chars), context);
      return resultOf(round, model, params);
    } catch (error) {
      if (!deadline.aborted) throw error;
      throw new Error(`The model did not answer within ${timeout} s. The limit is "sampling.timeout".`, {
        cause: error,
      });
    }
  };
}

function requestOf(params: CreateMessageRequestParams, model: string, maxChars: number): RoundRequest {
  const { systemPrompt, messages, maxTokens, temperature, stopSequences, tools = [], toolChoice } = params;
  return {
    fields: {
      model,
      max_tokens: maxTokens,
      temperature,
      stop: stopSequences?.length ? stopSequences : undefined,
      tool_choice: tools.length > 0 ? toolChoice?.mode : undefined,
    },
    messages: [
      ...(systemPrompt ? [{ role: 'system', content: systemPrompt }] : []),
      ...messages.flatMap((message) => messagesOf(message, maxChars)),
    ],
    tools: tools.map(({ name, description, inputSchema: parameters }) =>
      offeredTool({ type: 'function', function: { name, description, parameters } }, true),
    ),
  };
}

/** MCP puts tool results inside a user's message, where OpenAI has a message for each. */
function messagesOf({ role, content }: SamplingMessage, maxChars: number): Message[] {
  const results: Message[] = [];
  const calls: JsonObject[] = [];
  const parts: JsonObject[] = [];
  for (const block of [content].flat()) {
    switch (block.type) {
      case 'text':
        parts.push({ type: 'text', text: block.text });
        break;
      case 'image':
        parts.push({ type: 'image_url', image_url: { url: `data:${block.mimeType};base64,${block.data}` } });
        break;
      case 'audio':
        parts.push({
          type: 'input_audio',
          input_audio: { data: block.data, format: /mp3|mpeg/.test(block.mimeType) ? 'mp3' : 'wav' },
        });
        break;
      case 'tool_use':
        calls.push(
          wireCall({
            id: block.id,
            kind: 'function',
            name: block.name,
            arguments: JSON.stringify(block.input),
            extra: {},
          }),
        );
        break;
      case 'tool_result':
        results.push({
          role: 'tool',
          tool_call_id: block.toolUseId,
          content: resultForModel(block, { maxChars, takesImages: false }).text,
        });
    }
  }
  const body = parts.every(({ type }) => type === 'text') ? parts.map(({ text }) => text).join('\n') : parts;
  if (calls.length > 0) return [...results, { role, content: body || null, tool_calls: calls }];
  return parts.length > 0 ? [...results, { role, content: body }] : results;
}

function resultOf(
  round: Round,
  model: string,
  { tools }: CreateMessageRequestParams,
): CreateMessageResultWithTools {
  const text = { type: 'text', text: textOf(round.fields.content) } as const;
  const uses = (tools?.length ? round.calls : []).map(({ id, name, arguments: json }) => {
    const input = tryParseJson(json);
    return { type: 'tool_use', id, name, input: isJsonObject(input) ? input : {} } as const;
  });
  if (uses.length > 0)
    return { role: 'assistant', model, stopReason: 'toolUse', content: text.text ? [text, ...uses] : uses };
  return {
    role: 'assistant',
    model,
    stopReason: round.finishReason === 'length' ? 'maxTokens' : 'endTurn',
    content: text,
  };
}
