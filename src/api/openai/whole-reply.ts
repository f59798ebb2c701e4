import type { JsonObject } from '../../base/json.js';
import type { Finish } from '../../chat/events.js';
import type { Delta } from '../../models/round.js';
import { wireCall } from '../../models/round.js';
import { mergeFields } from '../../models/merge-fields.js';
import { identityOf, toolspanField } from './reply-parts.js';

/** A `chat.completion`. */
export function wholeReply(finish: Finish, deltas: readonly Delta[], requestedModel: unknown): JsonObject {
  const { round, clientCalls, reason, usage } = finish;
  const choice = Object.assign({}, round.choice);
  for (const delta of deltas) mergeFields(choice, delta.choice);

  const hasCalls = clientCalls.length > 0;
  const message: JsonObject = { role: 'assistant', ...round.fields };
  message.content ??= hasCalls || message.refusal ? null : '';
  if (hasCalls) message.tool_calls = clientCalls.map(wireCall);
  return Object.assign({}, round.envelope, identityOf(round.envelope, requestedModel), {
    object: 'chat.completion',
    choices: [Object.assign({ index: 0, message }, choice, { finish_reason: reason })],
    usage,
    toolspan: toolspanField(finish),
  });
}
