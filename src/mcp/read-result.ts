import { isSpecType } from '@modelcontextprotocol/client';
import { isJsonObject, isList, type JsonObject } from '../base/json.js';
import type { CallToolResult } from '../tools/source.js';

/** A valid result comes back unchanged. A part that MCP does not define is kept as JSON text. */
export function readResult(raw: JsonObject): CallToolResult {
  const { content = [], isError, ...rest } = withoutNulls(raw);
  return {
    content: (isList(content) ? content : [content]).map(readPart),
    ...rest,
    ...(isError === undefined ? {} : { isError: Boolean(isError) }),
  };
}

function readPart(raw: unknown): CallToolResult['content'][number] {
  if (isSpecType.ContentBlock(raw)) return raw;
  if (isJsonObject(raw)) {
    const part = withoutNulls(raw);
    for (const key of ['annotations', 'resource']) {
      if (isJsonObject(part[key])) part[key] = withoutNulls(part[key]);
    }
    if (isSpecType.ContentBlock(part)) return part;
  }
  return { type: 'text', text: typeof raw === 'string' ? raw : JSON.stringify(raw) };
}

/** Python servers write unset fields as null. */
function withoutNulls(fields: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null));
}
