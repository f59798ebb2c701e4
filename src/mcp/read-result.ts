import { isSpecType } from '@modelcontextprotocol/client';
import { isList, type JsonObject } from '../base/json.js';
import type { CallToolResult } from '../tools/source.js';
import { withoutNullFields } from './without-null-fields.js';

/** A valid result comes back unchanged. A part that MCP does not define is kept as JSON text. */
export function readResult(raw: JsonObject): CallToolResult {
  // Only at the top: a null inside `structuredContent` is data.
  const set = Object.entries(raw).filter(([, value]) => value !== null);
  const { content = [], isError, ...rest } = Object.fromEntries(set);
  return {
    content: (isList(content) ? content : [content]).map(readPart),
    ...rest,
    ...(isError === undefined ? {} : { isError: Boolean(isError) }),
  };
}

function readPart(raw: unknown): CallToolResult['content'][number] {
  if (isSpecType.ContentBlock(raw)) return raw;
  const part = withoutNullFields(raw);
  if (isSpecType.ContentBlock(part)) return part;
  return { type: 'text', text: typeof raw === 'string' ? raw : JSON.stringify(raw) };
}
