import { ProtocolError, SdkError, SdkErrorCode, SdkHttpError, SseError } from '@modelcontextprotocol/client';
import { isConnectFailure, messageOf } from '../base/errors.js';
import { isJsonObject, tryParseJson } from '../base/json.js';
import { CallError, type CallFailure } from '../tools/call-error.js';

const CURES = new Map([
  [401, 'Check the credentials in its "headers"'],
  [403, 'Check the credentials in its "headers"'],
  [404, 'Check its "url", which usually ends in /mcp or /sse'],
  [508, 'Its "url" points at this gateway itself'],
]);

export function httpStatusOf(error: unknown): number | undefined {
  if (error instanceof SdkHttpError) return error.status;
  if (error instanceof SseError) return error.code;
  // The SSE transport reports a refused POST only as text.
  const status = /^Error POSTing to endpoint \(HTTP (\d+)\)/.exec(messageOf(error))?.[1];
  return status === undefined ? undefined : Number(status);
}

/** A short reason, without a final full stop. */
export function describeFailure(error: unknown): string {
  const status = httpStatusOf(error);
  if (status === undefined || status < 300) return messageOf(error).replace(/\.$/, '');
  const cure = CURES.get(status);
  if (cure) return `it answered HTTP ${status}. ${cure}`;
  const reason = reasonInBody(error);
  return `it answered HTTP ${status}${reason ? ` (${reason})` : ''}`;
}

/** The message of a JSON-RPC error in a refusal's body, which the SDK quotes in its own message. */
function reasonInBody(error: unknown): string | undefined {
  const text = messageOf(error);
  const body = tryParseJson(text.slice(text.indexOf('{')));
  return isJsonObject(body) && body.error ? messageOf(body.error).slice(0, 500) : undefined;
}

export function isTimeout(error: unknown): boolean {
  return error instanceof SdkError && error.code === SdkErrorCode.RequestTimeout;
}

/** What a failed request proves about whether the server received it. */
export function classifyFailure(error: unknown): CallFailure {
  if (error instanceof CallError) return error.failure;
  if (error instanceof ProtocolError) return 'rejected';
  if (error instanceof SdkError && error.code === SdkErrorCode.InvalidResult) return 'rejected';
  if (isConnectFailure(error)) return 'undelivered';
  const status = httpStatusOf(error);
  // A forgotten session is refused before any tool runs: with 404, or by many servers with 400.
  if (status === 404 || (status === 400 && /session|not initialized/i.test(messageOf(error))))
    return 'undelivered';
  return status !== undefined && status < 500 ? 'rejected' : 'interrupted';
}
