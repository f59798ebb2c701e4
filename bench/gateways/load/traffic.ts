import { randomInt } from 'node:crypto';
import type { Endpoint } from '../contenders/contender.js';
import { NONCE } from '../script.js';
import type { Connection, Reply } from './connection.js';

/** One kind of request to one contender. */
export interface Traffic {
  /** Throws unless the reply is right. `onToken` is called as the text of a stream arrives. */
  exchange: (connection: Connection, onToken?: () => void) => Promise<void>;
  close?: () => void;
}

export type OpenTraffic = (endpoint: Endpoint) => Traffic | Promise<Traffic>;

/** No two requests are alike, so that no cache can answer one. */
export const newNonce = (): string =>
  randomInt(2 ** 47)
    .toString(36)
    .padStart(NONCE.length, 'n');

export const fromBytes = (bytes: string): string => Buffer.from(bytes, 'latin1').toString();

export function bodyOf({ status, body }: Reply): string {
  if (status >= 200 && status < 300) return body;
  throw new Error(`status ${status}: ${fromBytes(body.slice(0, 300))}`);
}

export function expectSame(what: string, actual: unknown, expected: string): void {
  if (actual === expected) return;
  const shown = (value: unknown): string => String(JSON.stringify(value)).slice(0, 80);
  throw new Error(`wrong ${what}: ${shown(actual)} in place of ${shown(expected)}`);
}
