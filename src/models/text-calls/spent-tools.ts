import { isJsonObject, isList } from '../../base/json.js';
import { definitionOf, offeredTool, type Message, type OfferedTool } from '../round.js';
import { isResult } from './tool-results.js';

/**
 * The tools that a model may try to go on with when it is given results but no tools, as at the round cap:
 * those that it has called. Such a call cannot run, and is no part of the answer either.
 */
export function spentTools(messages: readonly Message[]): OfferedTool[] {
  const latest = messages.slice(messages.findLastIndex(({ role }) => role === 'assistant') + 1);
  if (!latest.some(isResult)) return [];
  const calls = messages.flatMap(({ tool_calls: made }) => (isList(made) ? made.filter(isJsonObject) : []));
  const names = new Set(calls.map((call) => definitionOf(call).name));
  return [...names].map((name) => offeredTool({ type: 'function', function: { name } }, false));
}
