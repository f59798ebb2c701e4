import { mapStrings, tryParseJson, type JsonObject } from '../../base/json.js';
import type { Redactor } from '../../config/redactor.js';
import type { CallError, CallFailure } from '../../tools/call-error.js';
import type { CallOutcome } from '../../tools/catalog.js';
import type { CallToolResult } from '../../tools/source.js';

export const STATUS_BY_FAILURE: Record<CallFailure, number> = {
  invalid_arguments: 422,
  rejected: 500,
  cancelled: 500,
  interrupted: 502,
  undelivered: 502,
  unavailable: 503,
  timeout: 504,
};

const STATUS_BY_RPC_CODE = new Map([
  [-32700, 400],
  [-32600, 400],
  [-32601, 404],
  [-32602, 422],
]);

/** A call's outcome as an HTTP response, in the forms that mcpo's clients read. */
export function resultBody(
  { result, error }: CallOutcome,
  redact: Redactor,
): { status: number; json: string } {
  if (error) {
    const status = STATUS_BY_RPC_CODE.get(error.details.rpc?.code ?? 0) ?? STATUS_BY_FAILURE[error.failure];
    return { status, json: JSON.stringify({ detail: mapStrings(detailOf(error), redact) }) };
  }
  if (result.isError) {
    const message = result.content.flatMap((part) => (part.type === 'text' ? part.text : [])).join('\n');
    const detail = {
      message: message || 'The tool failed without a message.',
      data: result.structuredContent,
    };
    return { status: 500, json: JSON.stringify({ detail }) };
  }
  const items = result.content.map(itemJson);
  if (items.length === 0 && result.structuredContent !== undefined)
    items.push(JSON.stringify(result.structuredContent));
  return { status: 200, json: items.length === 1 ? items.join('') : `[${items.join(',')}]` };
}

function detailOf({ message, details: { problems, rpc } }: CallError): JsonObject | JsonObject[] {
  if (!problems) return { message, data: rpc?.data };
  return problems.map(({ path, message: problem, keyword }) => ({
    loc: ['body', ...path],
    msg: `${path.at(-1) ?? 'the body'} ${problem}`,
    type: keyword,
  }));
}

function itemJson(part: CallToolResult['content'][number]): string {
  switch (part.type) {
    case 'text':
      return textJson(part.text);
    case 'image':
    case 'audio':
      return dataUrlJson(part.mimeType, part.data);
    case 'resource':
      return 'text' in part.resource
        ? textJson(part.resource.text)
        : dataUrlJson(part.resource.mimeType, part.resource.blob);
    case 'resource_link':
      return JSON.stringify(part);
  }
}

/** Text that is JSON goes out as it is. Parsing and writing it again would round large numbers. */
function textJson(text: string): string {
  return tryParseJson(text) === undefined ? JSON.stringify(text) : text;
}

function dataUrlJson(mimeType: string | undefined, base64: string): string {
  return JSON.stringify(`data:${mimeType ?? 'application/octet-stream'};base64,${base64}`);
}
