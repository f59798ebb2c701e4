import type { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import type { GatewayError } from '../base/errors.js';
import type { ResponseHead, Transfer } from './transfer.js';

export interface ModelRequest {
  method: Dispatcher.HttpMethod;
  /** Below the base URL, such as `/embeddings`. */
  path: string;
  /** The path is below the server's root instead: the base URL without its `/v1`. */
  isBelowRoot?: boolean;
  query?: string;
  headers?: Record<string, string>;
  /** A stream can be sent only once: see `ModelServer.relay`. */
  body?: string | Buffer | Readable | undefined;
  /** Whether a status is returned to the caller, not thrown. Default: those below 300. */
  accepts?: (status: number) => boolean;
}

export interface ModelResponse extends ResponseHead {
  body: Transfer;
  /** Says what an error from reading the body means. */
  explain: (error: unknown) => GatewayError;
}
