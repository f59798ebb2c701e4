import { randomBytes } from 'node:crypto';
import { argumentsObject } from '../arguments-object.js';
import { mendCall } from '../mend-call.js';
import type { RoundStream } from '../read-round.js';
import { isSubstantial } from '../round-assembler.js';
import type { Delta, OfferedTool, Round, RoundRequest, ToolCall } from '../round.js';
import { CallReader } from './call-reader.js';
import type { WrittenCall } from './call-syntax.js';
import { spentTools } from './spent-tools.js';
import { callableTools, isForced } from './tool-choice.js';
import { quotedFrom } from './tool-results.js';

/** A round's stream, with the calls in its text moved to its `calls`, and all arguments mended. */
export async function* readCalls(
  stream: RoundStream,
  request: RoundRequest,
  isPrompted: boolean,
): RoundStream {
  const isOver = request.tools.length === 0;
  const tools = isOver ? spentTools(request.messages) : callableTools(request);
  const readsUntagged = isPrompted && (isForced(request) || !asksForJson(request));
  const reader =
    tools.length > 0
      ? new CallReader({ tools, readsUntagged, isQuoted: quotedFrom(request.messages) })
      : undefined;
  let visible = '';

  let step = await stream.next();
  for (; !step.done; step = await stream.next()) {
    const deltas: Delta[] = [];
    for (const delta of step.value) {
      const { content } = delta.fields;
      const shown = reader && typeof content === 'string' ? reader.push(content) : undefined;
      visible += shown ?? '';
      if (shown === undefined || shown === content) {
        deltas.push(delta);
      } else {
        const fields = { ...delta.fields, content: shown };
        if (delta.choice.logprobs || Object.values(fields).some(isSubstantial))
          deltas.push({ ...delta, fields });
      }
    }
    yield deltas;
  }

  const round = step.value;
  const rest = reader?.push(undefined);
  if (rest) yield [{ fields: { content: rest }, choice: {}, envelope: round.envelope }];
  const written = reader?.calls ?? [];
  const found = isOver ? [] : written.map((call) => toToolCall(call, tools));
  const { calls, ...whole } = written.length > 0 ? withCalls(round, found, visible + (rest ?? '')) : round;
  return { ...whole, calls: calls.map((call) => mendCall(call, request.tools)) };
}

function asksForJson({ fields, native }: RoundRequest): boolean {
  const format = fields.response_format as { type?: unknown } | null | undefined;
  return Boolean(native?.format) || format?.type === 'json_object' || format?.type === 'json_schema';
}

function toToolCall({ name, arguments: text }: WrittenCall, tools: readonly OfferedTool[]): ToolCall {
  // Nine letters and digits: the one form that every provider accepts.
  const call = { id: randomBytes(5).toString('hex').slice(1), name, extra: {} };
  if (!tools.some((tool) => tool.name === name && tool.definition.type === 'custom'))
    return { ...call, kind: 'function', arguments: text };
  const input = argumentsObject(text)?.input;
  return { ...call, kind: 'custom', arguments: typeof input === 'string' ? input : text };
}

function withCalls(round: Round, found: ToolCall[], visible: string): Round {
  // Some servers parse a call and leave its text in as well.
  const parsed = new Set(round.calls.map(identityOf));
  const content = visible.trim() === '' ? null : visible;
  return {
    ...round,
    fields: typeof round.fields.content === 'string' ? { ...round.fields, content } : round.fields,
    calls: [...round.calls, ...found.filter((call) => !parsed.has(identityOf(call)))],
  };
}

function identityOf({ name, arguments: text }: ToolCall): string {
  return JSON.stringify([name, argumentsObject(text) ?? text]);
}
