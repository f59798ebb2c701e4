import { createHash, type Hash } from 'node:crypto';
import { isJsonObject, isList, type JsonObject } from '../base/json.js';
import { argumentsObject } from '../models/arguments-object.js';
import { isSubstantial } from '../models/round-assembler.js';
import { definitionOf, type Message } from '../models/round.js';
import { callsOf, squeezed, textOf } from './messages.js';

/**
 * Names a reply's calls by the caller and the messages before them, for clients that drop call ids.
 * It reads only what clients preserve: no ids, reasoning, empty fields, key order or spacing of replies.
 */
export class HistoryHash {
  readonly #hash: Hash;
  /** The assistant's text since anything else was said. Clients split it over messages as they like. */
  #text = '';

  constructor(callerId: string) {
    this.#hash = createHash('sha256').update(JSON.stringify(callerId));
  }

  add(message: Message): void {
    const calls = callsOf(message);
    const isReply = message.role === 'assistant';
    if (isReply) this.#text += squeezed(textOf(message.content));
    if (isReply && calls.length === 0) return;
    const said = isReply ? calls.map(essenceOf) : (message.content ?? '');
    this.#hash.update(JSON.stringify([this.#text, message.role, said]));
    this.#text = '';
  }

  /**
   * The aliases of a reply that comes next, most exact first. Its text tells regenerated replies
   * with the same calls apart; the last alias is without it, for clients that drop or edit the text.
   */
  aliasesOf(calls: readonly JsonObject[], texts: readonly string[]): string[] {
    const base = this.#hash.copy().update(JSON.stringify(calls.map(essenceOf)));
    const endings = new Set([...texts.map((text) => this.#text + squeezed(text)), '']);
    return [...endings].map((text) => `hash_${base.copy().update(text).digest('hex')}`);
  }

  /** The one name of an answer without calls that comes next. */
  nameOfAnswer(text: string): string {
    return `answer_${this.#hash
      .copy()
      .update(this.#text + squeezed(text))
      .digest('hex')}`;
  }
}

function essenceOf(call: JsonObject): unknown {
  const { name, arguments: text } = definitionOf(call);
  return [name, canonical(argumentsObject(text) ?? {})];
}

function canonical(value: unknown): unknown {
  if (isList(value)) return value.map(canonical);
  if (!isJsonObject(value)) return value;
  const keys = Object.keys(value).filter((key) => isSubstantial(value[key]));
  return Object.fromEntries(keys.sort().map((key) => [key, canonical(value[key])]));
}
