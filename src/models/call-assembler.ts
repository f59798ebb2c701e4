import { isJsonObject, tryParseJson, type JsonObject } from '../base/json.js';
import { joinArguments } from './join-arguments.js';
import { mergeFields } from './merge-fields.js';
import { badReply } from './model-errors.js';
import { newCallId } from './new-call-id.js';
import type { ToolCall } from './round.js';

const MAX_CALLS = 1000;

interface Fragment extends ToolCall {
  index: number | undefined;
}

interface OpenCall extends ToolCall {
  /** The arguments as they came. */
  pieces: string[];
}

/** Puts tool calls together from their streamed fragments. Providers differ on what identifies one. */
export class CallAssembler {
  readonly #calls: OpenCall[] = [];
  readonly #byIndex = new Map<number, OpenCall>();

  get isEmpty(): boolean {
    return this.#calls.length === 0;
  }

  /** `isWhole`: it comes from an unstreamed message, so it continues nothing. */
  add(raw: JsonObject, isWhole: boolean): void {
    const fragment = readFragment(raw);
    const call = (isWhole ? undefined : this.#continuedBy(fragment)) ?? this.#open();
    if (fragment.index !== undefined) this.#byIndex.set(fragment.index, call);
    if (fragment.kind === 'custom') call.kind = 'custom';
    call.id ||= fragment.id;
    // Some providers repeat the name in every fragment, and some split it.
    if (fragment.name !== call.name) call.name += fragment.name;
    call.arguments += fragment.arguments;
    if (fragment.arguments !== '') call.pieces.push(fragment.arguments);
    mergeFields(call.extra, fragment.extra);
  }

  /** The calls, each with an id of its own. */
  finish(): ToolCall[] {
    const ids = new Set<string>();
    return this.#calls
      .filter(({ name, arguments: text }) => name !== '' || text !== '')
      .map(({ pieces, ...call }) => {
        const id = call.id && !ids.has(call.id) ? call.id : newCallId();
        ids.add(id);
        if (call.kind === 'custom') return { ...call, id };
        const text = joinArguments(pieces);
        return { ...call, id, arguments: /^\s*(null\s*)?$/.test(text) ? '{}' : text };
      });
  }

  #continuedBy({ index, id, name, arguments: text }: Fragment): OpenCall | undefined {
    const sameId = id && index === undefined ? this.#calls.findLast((call) => call.id === id) : undefined;
    const call = sameId ?? (index === undefined ? this.#calls.at(-1) : this.#byIndex.get(index));
    if (!call || name === '' || call.name === '') return call;
    if (id && call.id && id !== call.id) return undefined;
    // The same call, sent again or with its real arguments at last, must not run twice.
    if (id && name === call.name && (call.arguments === '{}' || text.startsWith(call.arguments))) return call;
    // With no id to tell them apart, a name after complete arguments begins the next call.
    const mayBeNext = name !== call.name || (index === undefined && !id) || text.trimStart().startsWith('{');
    return mayBeNext && isCompleteObject(call.arguments) ? undefined : call;
  }

  #open(): OpenCall {
    if (this.#calls.length === MAX_CALLS)
      throw badReply(`has more than the limit of ${MAX_CALLS} tool calls`);
    const call: OpenCall = { id: '', kind: 'function', name: '', arguments: '', pieces: [], extra: {} };
    this.#calls.push(call);
    return call;
  }
}

function isCompleteObject(text: string): boolean {
  return text.trimEnd().endsWith('}') && isJsonObject(tryParseJson(text));
}

function readFragment({ index, id, type, function: fn, custom, ...extra }: JsonObject): Fragment {
  const body = isJsonObject(custom) ? custom : isJsonObject(fn) ? fn : {};
  const text = body.arguments ?? body.input ?? '';
  return {
    index: typeof index === 'number' ? index : undefined,
    id: typeof id === 'string' ? id : '',
    kind: type === 'custom' || isJsonObject(custom) ? 'custom' : 'function',
    name: typeof body.name === 'string' ? body.name : '',
    arguments: typeof text === 'string' ? text : JSON.stringify(text),
    extra,
  };
}
