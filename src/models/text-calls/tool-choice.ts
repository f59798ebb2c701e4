import { isJsonObject, isList } from '../../base/json.js';
import { definitionOf, type OfferedTool, type RoundRequest } from '../round.js';

/** The tools that `tool_choice` lets the model call. */
export function callableTools({
  fields: { tool_choice: choice },
  tools,
}: RoundRequest): readonly OfferedTool[] {
  if (!isJsonObject(choice)) return choice === 'none' ? [] : tools;
  const allowed = isJsonObject(choice.allowed_tools) ? choice.allowed_tools.tools : [choice];
  const names = new Set(
    isList(allowed) ? allowed.filter(isJsonObject).map((one) => definitionOf(one).name) : [],
  );
  return tools.filter(({ name }) => names.has(name));
}

/** Whether `tool_choice` demands a call. */
export function isForced({ fields: { tool_choice: choice } }: RoundRequest): boolean {
  if (!isJsonObject(choice)) return choice === 'required';
  return !isJsonObject(choice.allowed_tools) || choice.allowed_tools.mode === 'required';
}
