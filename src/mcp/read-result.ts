import { isSpecType } from '@modelcontextprotocol/client';
import { isList, type JsonObject } from '../base/json.js';
import type { CallToolResult } from '../tools/source.js';

/** A valid result comes back unchanged. A part that MCP does not define is kept as JSON text. */
export function readResult({ content, isError, ...rest }: JsonObject): CallToolResult {
  const parts = isList(content) ? content : content === undefined || content === null ? [] : [content];
  return {
    content: parts.map((part) =>
      isSpecType.ContentBlock(part)
        ? part
        : { type: 'text', text: typeof part === 'string' ? part : JSON.stringify(part) },
    ),
    // Python servers write unset fields as null.
    ...Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== null)),
    ...(isError === undefined || isError === null ? {} : { isError: Boolean(isError) }),
  };
}
