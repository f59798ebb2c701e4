import type { Config } from '../config/schema.js';
import type { ChatRequest } from './chat-request.js';

/** Fills in what the config sets and the request leaves out. */
export function withDefaults(
  request: ChatRequest,
  { defaults, system_prompt: prompt }: Pick<Config, 'defaults' | 'system_prompt'>,
): ChatRequest {
  const fields = { ...request.fields };
  if (defaults.model !== undefined) fields.model ||= defaults.model;
  if (defaults.temperature !== undefined) fields.temperature ??= defaults.temperature;
  if (defaults.max_tokens !== undefined && !fields.max_completion_tokens)
    fields.max_tokens ??= defaults.max_tokens;

  const hasOwnPrompt = ['system', 'developer'].includes(request.messages[0]?.role ?? '');
  const messages =
    prompt && !hasOwnPrompt ? [{ role: 'system', content: prompt }, ...request.messages] : request.messages;
  return { ...request, fields, messages };
}
