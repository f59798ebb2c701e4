import { argumentsObject } from '../arguments-object.js';
import { asksForJson } from '../asks-for-json.js';
import { mendCall } from '../mend-call.js';
import { newCallId } from '../new-call-id.js';
import { isSubstantial } from '../round-assembler.js';
import type { Delta, DeltaSink, OfferedTool, Round, RoundRequest, ToolCall } from '../round.js';
import { CallReader } from './call-reader.js';
import type { WrittenCall } from './call-syntax.js';
import { spentTools } from './spent-tools.js';
import { callableTools, isForced } from './tool-choice.js';
import { quotedFrom } from './tool-results.js';

/** Stands between a round and its sink. It moves the calls in the text to the round's `calls`. */
export class CallFilter {
  /** Whether a delta has gone through. */
  hasOutput = false;
  readonly #request: RoundRequest;
  readonly #next: DeltaSink;
  readonly #tools: readonly OfferedTool[];
  readonly #reader: CallReader | undefined;
  /** What was shown: the start of the round's own text, and from the first change on, a copy. */
  #sameLength = 0;
  #changed: string | undefined;

  readonly sink: DeltaSink = (deltas) => {
    const passed: Delta[] = [];
    for (const delta of deltas) {
      const { content } = delta.fields;
      const shown = typeof content === 'string' ? this.#reader?.push(content) : undefined;
      if (shown !== undefined) this.#note(shown, shown === content);
      if (shown === undefined || shown === content) {
        passed.push(delta);
      } else {
        const fields = { ...delta.fields, content: shown };
        if (delta.choice.logprobs || Object.values(fields).some(isSubstantial))
          passed.push({ ...delta, fields });
      }
    }
    this.hasOutput ||= passed.length > 0;
    return this.#next(passed);
  };

  constructor(request: RoundRequest, { isPrompted, sink }: { isPrompted: boolean; sink: DeltaSink }) {
    const tools = request.tools.length === 0 ? spentTools(request.messages) : callableTools(request);
    const isJson = Boolean(request.native?.format) || asksForJson(request.fields);
    const readsUntagged = isPrompted && (isForced(request) || !isJson);
    this.#request = request;
    this.#next = sink;
    this.#tools = tools;
    if (tools.length > 0)
      this.#reader = new CallReader({ tools, readsUntagged, isQuoted: quotedFrom(request.messages) });
  }

  /** Passes on the text that was held back, and returns the round with all its calls, their arguments mended. */
  finish(round: Round): Round {
    const offered = this.#request.tools;
    const rest = this.#reader?.push(undefined) ?? '';
    if (rest) void this.#next([{ fields: { content: rest }, choice: {}, envelope: round.envelope }]);
    const written = this.#reader?.calls ?? [];
    const found = offered.length === 0 ? [] : written.map((call) => toToolCall(call, this.#tools));
    const whole = written.length > 0 ? withCalls(round, found, this.#visibleIn(round) + rest) : round;
    if (whole.calls.length === 0) return whole;
    return { ...whole, calls: whole.calls.map((call) => mendCall(call, offered)) };
  }

  #note(shown: string, isSame: boolean): void {
    if (isSame && this.#changed === undefined) this.#sameLength += shown.length;
    else this.#changed = (this.#changed ?? '') + shown;
  }

  #visibleIn({ fields: { content } }: Round): string {
    return (typeof content === 'string' ? content.slice(0, this.#sameLength) : '') + (this.#changed ?? '');
  }
}

function toToolCall({ name, arguments: text }: WrittenCall, tools: readonly OfferedTool[]): ToolCall {
  const call = { id: newCallId(), name, extra: {} };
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
