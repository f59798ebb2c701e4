import { GatewayError } from '../base/errors.js';

/** For a failure after tools ran: OpenAI's SDKs would repeat the request, and the side effects with it. */
export function notToBeRetried(thrown: unknown): GatewayError {
  const error = GatewayError.from(thrown);
  error.headers['x-should-retry'] = 'false';
  return error;
}
