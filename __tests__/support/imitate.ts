import { echoSource } from './echo-source.js';
import { startGateway } from './gateway.js';
import { chunk, sse } from './scripted-model.js';

/** A gateway whose bridge tools answer with the call that they received. */
export const gatewayWith = (tools: (string | object)[], inference_server = {}) =>
  startGateway({ inference_server }, { sources: [echoSource('echo', ...tools)] });

/** A stream of these deltas, to its end. */
export const streamOf = (deltas: object[], finish = 'tool_calls') => ({
  raw: sse(...deltas.map((delta) => chunk(delta)), chunk({}, finish), '[DONE]'),
});

export const wholeOf = (message: object, finish_reason = 'tool_calls') => ({
  raw: { choices: [{ index: 0, message: { role: 'assistant', ...message }, finish_reason }] },
});

export const refusal = (message: unknown, status = 400) => ({
  status,
  headers: { 'retry-after': '0' },
  raw: { error: { message } },
});

/** A model that refuses each request for which `isRefused` holds, and otherwise says "ok". */
export const strict =
  (isRefused: (body) => unknown, reply: string | object) =>
  ({ body }) =>
    !isRefused(body) ? { text: 'ok' } : typeof reply === 'string' ? refusal(reply) : reply;

export const called = (id: string, fields = {}) => [
  {
    role: 'assistant',
    content: null,
    tool_calls: [{ id, type: 'function', function: { name: 'add', arguments: '{}' } }],
    ...fields,
  },
  { role: 'tool', tool_call_id: id, content: '3' },
];

export const resultsIn = ({ messages }) =>
  messages.filter(({ role }) => role === 'tool').map(({ content }) => content);
