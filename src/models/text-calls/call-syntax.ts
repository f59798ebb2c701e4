import { mendJson } from '../../base/mend-json.js';
import { mendTypes } from '../../base/mend-types.js';
import { definitionOf, type OfferedTool } from '../round.js';
import { CALL_KEYS, callInJson, NAME_KEYS } from './call-in-json.js';
import { FUNCTION } from './markers.js';
import { skipJson, skipString } from './skip-json.js';
import type { Reading, Tape } from './tape.js';

export interface WrittenCall {
  name: string;
  arguments: string;
  /** The text that it was read from. */
  source: string;
}

/** Where JSON stands: after a tag, at the start of the reply, or after prose. */
export type Place = 'tagged' | 'first' | 'later';

type Calls = Reading<WrittenCall[] | undefined>;

const SEPARATORS = /[\s,;]*/y;

/** The ways to write a call. Each gives up at the first character that rules a call out. */
export class CallSyntax {
  readonly #tape: Tape;
  readonly #tools: readonly OfferedTool[];

  constructor(tape: Tape, tools: readonly OfferedTool[]) {
    this.#tape = tape;
    this.#tools = tools;
  }

  /** Whatever may follow an opener, and the space after it. */
  *tagged(): Calls {
    const tape = this.#tape;
    yield* tape.skip();
    const isFenced = yield* tape.match('```', '```json');
    yield* tape.skip();
    const char = yield* tape.peek();
    let calls: WrittenCall[] | undefined;
    if (char === '{' || char === '[') calls = yield* this.json('tagged');
    else if (char !== '<') calls = yield* this.#named();
    else if (yield* tape.match(FUNCTION)) calls = yield* this.functionTag();
    if (!calls) return undefined;
    yield* tape.skip();
    if (isFenced && (yield* tape.match('```'))) yield* tape.skip();
    return calls;
  }

  /** One or more objects, in a list or not, and the space after them. */
  *json(place: Place): Calls {
    const tape = this.#tape;
    const isList = yield* tape.match('[');
    yield* tape.skip();
    const calls: WrittenCall[] = [];
    while ((yield* tape.peek()) === '{') {
      const call = yield* this.#object(place);
      if (!call) return yield* this.#giveUp(isList ? 1 : 0);
      calls.push(call);
      yield* tape.skip(SEPARATORS);
    }
    if (isList && !(yield* tape.match(']'))) return yield* this.#giveUp((yield* tape.peek()) === '"' ? 1 : 0);
    if (calls.length === 0) return undefined;
    yield* tape.skip();
    return calls;
  }

  /** What follows `<function=`: `f>`, then JSON or `<parameter=x>1</parameter>`, then `</function>`. */
  *functionTag(): Calls {
    const tape = this.#tape;
    const tool = yield* this.#tool();
    if (!tool || !(yield* tape.match('>'))) return undefined;
    yield* tape.skip();
    if ((yield* tape.peek()) === '{') {
      const args = yield* this.#arguments();
      if (args === undefined) return undefined;
      yield* tape.skip();
      const isClosed = (yield* tape.peek()) === '' || (yield* tape.match('</function>'));
      return isClosed ? [{ name: tool.name, arguments: args, source: `${tool.name}>${args}` }] : undefined;
    }
    const pairs = new Map<string, string>();
    for (let source = `function=${tool.name}>`; ; yield* tape.skip()) {
      const tag = yield* tape.match('<parameter=', '</function>', '</tool_call>');
      if (tag !== '<parameter=') return tag ? [typed(tool, pairs, source)] : undefined;
      tape.cut();
      yield* tape.skip(/[^<>\n]*/y);
      const key = tape.cut();
      const value = (yield* tape.match('>')) && (yield* this.#textBefore('</parameter>'));
      if (value === undefined) return undefined;
      pairs.set(key, value.replace(/^\r?\n|\r?\n$/g, ''));
      source += `<parameter=${key}>${value}</parameter>`;
    }
  }

  /** Mistral's `f{…}` and `f[ARGS]{…}`, and GLM's `f<arg_key>x</arg_key><arg_value>1</arg_value>`. */
  *#named(): Calls {
    const tape = this.#tape;
    tape.cut();
    const tool = yield* this.#tool();
    if (!tool) return undefined;
    yield* tape.skip();
    if ((yield* tape.peek()) === '<') return yield* this.#keysAndValues(tool);
    if ((yield* tape.match('[ARGS]', '[CALL_ID]')) === '[CALL_ID]') {
      yield* tape.skip(/\w*/y);
      yield* tape.match('[ARGS]');
    }
    yield* tape.skip();
    const head = tape.cut();
    const args = yield* this.#arguments();
    return args === undefined ? undefined : [{ name: tool.name, arguments: args, source: head + args }];
  }

  *#keysAndValues(tool: OfferedTool): Calls {
    const tape = this.#tape;
    const pairs = new Map<string, string>();
    for (let source = `tool_call>${tool.name}`; ; yield* tape.skip()) {
      const tag = yield* tape.match('<arg_key>', '</tool_call>');
      if (tag !== '<arg_key>') return tag ? [typed(tool, pairs, source)] : undefined;
      const key = yield* this.#textBefore('</arg_key>');
      yield* tape.skip();
      const value = (yield* tape.match('<arg_value>')) && (yield* this.#textBefore('</arg_value>'));
      if (key === undefined || value === undefined) return undefined;
      pairs.set(key, value);
      source += `<arg_key>${key}</arg_key><arg_value>${value}</arg_value>`;
    }
  }

  *#object(place: Place): Reading<WrittenCall | undefined> {
    const tape = this.#tape;
    tape.cut();
    tape.advance();
    yield* tape.skip();
    if (!(yield* tape.match('"'))) return yield* this.#giveUp((yield* tape.peek()) === '}' ? 1 : 0);
    const keys = place === 'later' ? ['tool'] : CALL_KEYS;
    const key = (yield* tape.match(...keys.map((one) => `${one}"`)))?.slice(0, -1);
    if (key === undefined) {
      if (place !== 'tagged') tape.release();
      yield* skipString(tape);
      if (place !== 'tagged') return yield* this.#giveUp(1);
    } else if (NAME_KEYS.includes(key)) {
      yield* tape.skip(/[\s:]*/y);
      if (!(yield* tape.match('"'))) return yield* this.#giveUp(1);
      if (!(yield* this.#tool()) || !(yield* tape.match('"'))) {
        tape.release();
        yield* skipString(tape);
        return yield* this.#giveUp(1);
      }
    }
    if (!(yield* skipJson(tape, 1))) return undefined;
    const source = tape.cut();
    const call = callInJson(source, place === 'tagged');
    return call && this.#tools.some(({ name }) => name === call.name) ? { ...call, source } : undefined;
  }

  /** Shows JSON that is no call to its end, since a tag in one of its strings is no call either. */
  *#giveUp(depth: number): Reading<undefined> {
    this.#tape.release();
    yield* skipJson(this.#tape, depth);
    return undefined;
  }

  *#arguments(): Reading<string | undefined> {
    const tape = this.#tape;
    tape.cut();
    if (!(yield* tape.match('{')) || !(yield* skipJson(tape, 1))) return undefined;
    const text = tape.cut();
    return mendJson(text) && text;
  }

  *#tool(): Reading<OfferedTool | undefined> {
    const found = yield* this.#tape.match(...this.#tools.map(({ name }) => name));
    return this.#tools.find(({ name }) => name === found);
  }

  *#textBefore(tag: string): Reading<string | undefined> {
    this.#tape.cut();
    return (yield* this.#tape.skipPast(tag)) ? this.#tape.cut().slice(0, -tag.length) : undefined;
  }
}

/** Between tags every value is text, so only the schema can tell 5 from "5". */
function typed({ name, definition }: OfferedTool, pairs: Map<string, string>, source: string): WrittenCall {
  const args = mendTypes(Object.fromEntries(pairs), definitionOf(definition).parameters);
  return { name, arguments: JSON.stringify(args), source };
}
