import { isJsonObject, type JsonObject } from '../base/json.js';

/** A symbol, so that what it holds follows a message through the loop but is never serialised with it. */
export const NATIVE = Symbol('native');

/** A chat message in OpenAI's format, with whatever other fields it came with. */
export interface Message extends JsonObject {
  role: string;
  /** The message as an Ollama client wrote it; `null` for one that only OpenAI's rules call for. */
  [NATIVE]?: JsonObject | null;
}

export interface ToolCall {
  id: string;
  /** A custom tool takes free text where a function takes JSON. */
  kind: 'function' | 'custom';
  name: string;
  arguments: string;
  /** The provider's own fields on the call, such as a thought signature. */
  extra: JsonObject;
}

/** The fields of a delta that a client shows as they arrive. */
export const SHOWN_TEXT_FIELDS = ['content', 'reasoning_content', 'reasoning'];

/** A piece of an answer as it arrives, without its tool calls. */
export interface Delta {
  /** Text, reasoning, and fields that we do not know. */
  fields: JsonObject;
  /** What the provider sent beside it in the choice, such as `logprobs`. */
  choice: JsonObject;
  /** What the provider sent around the choices: `id`, `model` and so on. */
  envelope: JsonObject;
  /** OpenAI's `obfuscation`: letters and digits that hide a chunk's length from an eavesdropper. */
  padding?: string | undefined;
}

/**
 * Takes an answer's deltas: a batch for each read from the network when the request streams, and else
 * one batch at the end. Nothing more is read while a promise that it returns is pending.
 */
export type DeltaSink = (deltas: Delta[]) => Promise<void> | void;

/** One whole answer from the model. */
export interface Round {
  /** The assistant's message without its role and calls. */
  fields: JsonObject;
  calls: ToolCall[];
  /** True when `reasoning_content` came as a part of the content, which is how it must go back. */
  thinksInContent?: boolean;
  finishReason: string;
  usage: JsonObject | undefined;
  /** The choice's and the envelope's other fields, less those that a `Delta` already carried. */
  choice: JsonObject;
  envelope: JsonObject;
}

/** A tool as the model is shown it. A bridge tool's stays the same object for as long as its snapshot. */
export interface OfferedTool {
  name: string;
  /** In OpenAI's format, as an object and serialised ahead. */
  definition: JsonObject;
  bytes: Buffer;
  /** The client's own tools reach the model unchanged wherever they can. */
  isClient: boolean;
}

export function offeredTool(definition: JsonObject, isClient: boolean): OfferedTool {
  const { name } = definitionOf(definition);
  return {
    name: typeof name === 'string' ? name : '',
    definition,
    bytes: Buffer.from(JSON.stringify(definition)),
    isClient,
  };
}

/** What a tool, a call or a `tool_choice` holds under its type: `function` or `custom`. */
export function definitionOf(tool: JsonObject): JsonObject {
  const definition = tool.function ?? tool.custom;
  return isJsonObject(definition) ? definition : {};
}

export interface RoundRequest {
  /** Every field of the request but `messages` and `tools`. */
  fields: JsonObject;
  messages: readonly Message[];
  tools: readonly OfferedTool[];
  /** The fields as an Ollama client wrote them. A server that is Ollama gets these, in its own format. */
  native?: JsonObject | undefined;
}

/** A call in OpenAI's format. */
export function wireCall({ id, kind, name, arguments: text, extra }: ToolCall): JsonObject {
  return {
    id,
    type: kind,
    [kind]: kind === 'custom' ? { name, input: text } : { name, arguments: text },
    ...extra,
  };
}
