import { isJsonObject } from '../../base/json.js';
import type { Traits } from '../../config/traits-schema.js';
import { offeredTool, type OfferedTool } from '../round.js';
import { repairSchema } from './repair-schema.js';

/** A bridge tool stays the same object for as long as its snapshot, and so do its repaired copies. */
const copies = new WeakMap<OfferedTool, Map<string, OfferedTool>>();

export function repairTools(tools: readonly OfferedTool[], traits: Traits): readonly OfferedTool[] {
  const key = `${traits.max_description ?? ''} ${traits.drop_keywords?.join() ?? ''}`;
  return tools.map((tool) => {
    if (tool.isClient) return traits.repair_client_tools ? repaired(tool, traits) : tool;
    const known = copies.get(tool)?.get(key);
    if (known) return known;
    const copy = repaired(tool, traits);
    copies.set(tool, (copies.get(tool) ?? new Map<string, OfferedTool>()).set(key, copy));
    return copy;
  });
}

function repaired(tool: OfferedTool, traits: Traits): OfferedTool {
  const { function: given } = tool.definition;
  if (!isJsonObject(given)) return tool;
  const { drop_keywords: dropped = [], max_description: limit = Infinity } = traits;
  const { description, parameters, strict } = given;
  const copy = { ...given };
  if (typeof description === 'string' && description.length > limit)
    copy.description = `${description.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, '')}…`;
  // A strict schema is a promise to the client, which a looser copy would break.
  if (isJsonObject(parameters) && (strict !== true || dropped.length > 0))
    copy.parameters = repairSchema(parameters, dropped);
  return offeredTool({ ...tool.definition, function: copy }, tool.isClient);
}
