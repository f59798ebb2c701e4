import { findNodeAtLocation, parseTree } from 'jsonc-parser';
import { isJsonObject } from '../../base/json.js';
import { mendJson } from '../../base/mend-json.js';

export const NAME_KEYS = ['name', 'tool', 'tool_name'];
const ARGUMENT_KEYS = ['arguments', 'parameters', 'args', 'input'];
export const CALL_KEYS = [...NAME_KEYS, ...ARGUMENT_KEYS, 'function', 'type', 'id'];

/** The call that a JSON object describes. Without a tag it needs arguments, and no field that a call lacks. */
export function callInJson(
  written: string,
  isTagged: boolean,
): { name: string; arguments: string } | undefined {
  const { text = '', value: outer } = mendJson(written) ?? {};
  if (!isJsonObject(outer)) return undefined;
  const call = isJsonObject(outer.function) ? outer.function : outer;
  const name = [...NAME_KEYS, 'function'].map((key) => call[key]).find((one) => typeof one === 'string');
  const key = ARGUMENT_KEYS.find((one) => one in call);
  const hasOthers = Object.keys({ ...outer, ...call }).some((one) => !CALL_KEYS.includes(one));
  if (name === undefined || (isTagged ? hasOthers && !key : hasOthers || !key)) return undefined;
  if (!key || call[key] === null || call[key] === '') return { name, arguments: '{}' };

  const args = call[key];
  if (!isTagged && !isJsonObject(typeof args === 'string' ? mendJson(args)?.value : args)) return undefined;
  if (typeof args === 'string') return { name, arguments: args };
  // The model's own text, since writing it again would round long numbers.
  const tree = parseTree(text);
  const node = tree && findNodeAtLocation(tree, call === outer ? [key] : ['function', key]);
  return node && { name, arguments: text.slice(node.offset, node.offset + node.length) };
}
