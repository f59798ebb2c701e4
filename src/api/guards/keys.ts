import { createHash, timingSafeEqual } from 'node:crypto';
import type { Request, RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { exchangeOf, headerOf } from '../exchange.js';

const ANYONE = 'anonymous';

/** mcp-cli cannot send headers. Elsewhere a key in the URL is refused, since URLs end up in logs. */
const TAKES_KEY_IN_QUERY = /^\/(mcp|sse|mcp-server\/sse(\/messages)?)\/?$/;

/** The gateway's API keys. */
export class Keys {
  readonly #keys: { digest: Buffer; callerId: string }[];

  constructor({ api_key, security: { auth } }: Config) {
    const named = auth.enabled === false ? [] : auth.api_keys.map(({ key }) => key);
    this.#keys = [...(api_key ? [api_key] : []), ...named].map((key) => {
      const digest = sha256(key);
      // Hashed again, so that the store does not hold the value that requests are checked against.
      return { digest, callerId: sha256(digest).toString('hex').slice(0, 32) };
    });
  }

  get areRequired(): boolean {
    return this.#keys.length > 0;
  }

  /** The id of the caller behind a request, or `undefined` if it may not enter. */
  identify(req: Request): string | undefined {
    if (!this.areRequired) return ANYONE;
    // Digests have one length, and every key is compared, so timing tells nothing.
    const digest = sha256(presentedKey(req) ?? '');
    return this.#keys.filter((key) => timingSafeEqual(key.digest, digest))[0]?.callerId;
  }

  guard(): RequestHandler {
    return (req, res, next) => {
      const callerId = this.identify(req);
      if (callerId === undefined) throw refusal(req);
      exchangeOf(res).callerId = callerId;
      next();
    };
  }
}

export function keyInQuery(req: Request): string | undefined {
  if (!TAKES_KEY_IN_QUERY.test(req.path)) return undefined;
  // A key has no spaces: these are the plus signs of one that was pasted into a URL unescaped.
  return typeof req.query.key === 'string' ? req.query.key.replaceAll(' ', '+') : undefined;
}

function presentedKey(req: Request): string | undefined {
  return /^Bearer +(\S+)/i.exec(headerOf(req, 'authorization') ?? '')?.[1] ?? keyInQuery(req);
}

function refusal(req: Request): GatewayError {
  const how = `"Authorization: Bearer <key>"${TAKES_KEY_IN_QUERY.test(req.path) ? ' or "?key=<key>"' : ''}`;
  const problem =
    presentedKey(req) === undefined
      ? 'This gateway needs an API key'
      : "The API key is not one of this gateway's";
  return new GatewayError(`${problem}. Send the key from its config as ${how}.`, {
    status: 401,
    code: 'invalid_api_key',
    headers: { 'www-authenticate': 'Bearer' },
  });
}

function sha256(data: string | Buffer): Buffer {
  return createHash('sha256').update(data).digest();
}
