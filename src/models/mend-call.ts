import { isJsonObject } from '../base/json.js';
import { mendJson } from '../base/mend-json.js';
import { mendTypes } from '../base/mend-types.js';
import { definitionOf, type OfferedTool, type ToolCall } from './round.js';

/** Parsing and writing such a number again could round it. */
const LONG_NUMBER = /[:,[]\s*-?\d{16}/;

/**
 * Mends the syntax of a call's arguments, and their types if the client will run it: a bridge call is
 * typed when it is run. Arguments that are valid, or past mending, keep their text.
 */
export function mendCall(call: ToolCall, tools: readonly OfferedTool[]): ToolCall {
  if (call.kind === 'custom') return call;
  const outer = mendJson(call.arguments);
  const mended = typeof outer?.value === 'string' ? mendJson(outer.value) : outer;
  if (!mended || !isJsonObject(mended.value)) return call;

  const { text, value } = mended;
  const tool = tools.find(({ name, isClient }) => isClient && name === call.name);
  const typed = tool ? mendTypes(value, definitionOf(tool.definition).parameters) : value;
  return { ...call, arguments: typed === value || LONG_NUMBER.test(text) ? text : JSON.stringify(typed) };
}
