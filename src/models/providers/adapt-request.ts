import { isJsonObject, type JsonObject } from '../../base/json.js';
import type { Traits } from '../../config/traits-schema.js';
import { definitionOf, type RoundRequest } from '../round.js';
import { adaptHistory } from './adapt-history.js';
import { repairTools } from './repair-tools.js';

/** The request as a provider with these traits must get it. The one given stays as it is. */
export function adaptRequest(request: RoundRequest, traits: Traits): RoundRequest {
  let fields = adaptFields(request.fields, traits);
  let tools = repairTools(request.tools, traits);
  if (
    traits.named_tool_choice === false &&
    isJsonObject(fields.tool_choice) &&
    fields.tool_choice.type === 'function'
  ) {
    const { name } = definitionOf(fields.tool_choice);
    const chosen = tools.filter((tool) => tool.name === name);
    if (chosen.length > 0) [tools, fields] = [chosen, { ...fields, tool_choice: 'required' }];
  }
  return { fields, tools, messages: adaptHistory(request.messages, traits), native: request.native };
}

function adaptFields(
  given: JsonObject,
  { drop_fields: dropped, max_tokens_field: limit }: Traits,
): JsonObject {
  let fields = given;
  if (fields.stream !== true && 'stream_options' in fields) fields = { ...fields, stream_options: undefined };
  if (limit && limit !== 'keep') {
    const { max_tokens: older, max_completion_tokens: newer, ...rest } = fields;
    fields = { ...rest, [limit]: newer ?? older ?? undefined };
  }
  if (!dropped?.length) return fields;
  return Object.fromEntries(Object.entries(fields).filter(([key]) => !dropped.includes(key)));
}
