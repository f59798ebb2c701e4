import { ProtocolError, ProtocolErrorCode, ResourceNotFoundError } from '@modelcontextprotocol/server';
import { GatewayError } from '../../base/errors.js';
import { CallError } from '../../tools/call-error.js';

/** A server's own error keeps its code. A name or URI that the catalog lacks is the client's mistake. */
export function asProtocolError(error: unknown, uri?: string): unknown {
  if (error instanceof CallError) {
    const { code = ProtocolErrorCode.InternalError, data } = error.details.rpc ?? {};
    return new ProtocolError(code, error.message, data);
  }
  if (!(error instanceof GatewayError)) return error;
  return uri === undefined
    ? new ProtocolError(ProtocolErrorCode.InvalidParams, error.message)
    : new ResourceNotFoundError(uri, error.message);
}
