import { createHash, timingSafeEqual } from 'node:crypto';
import type { Request, RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { exchangeOf, headerOf } from '../exchange.js';

const ANYONE = 'anonymous';

/** mcp-cli cannot send headers. Elsewhere a key in the URL is refused, since URLs end up in logs. */
const TAKES_KEY_IN_QUERY = /^\/(mcp|sse|mcp-server\/sse(\/messages)?)\/?$/;

/** What a browser loads by itself, and so with the Basic credentials that it has asked its user for. */
const PAGE_OR_DOCUMENT = /^\/$|\/(docs(\/[^/]*)?|openapi\.json|ai-plugin\.json)$/;

/** The gateway's API keys. */
export class Keys {
  readonly #keys: { digest: Buffer; callerId: string }[];
  readonly #isStrict: boolean;

  constructor({ api_key, security: { auth } }: Config) {
    this.#isStrict = auth.strict;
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
    const digest = sha256(
      presentedKey(req) ?? (this.#takesBasic(req) ? basicPassword(req) : undefined) ?? '',
    );
    return this.#keys.filter((key) => timingSafeEqual(key.digest, digest))[0]?.callerId;
  }

  /** A wrong key gets 403 in place of 401 where `isMcpoRoute` says so, as mcpo's clients expect. */
  guard(isMcpoRoute: (req: Request) => boolean): RequestHandler {
    return (req, res, next) => {
      const callerId = this.identify(req);
      if (callerId === undefined) {
        // A wrong Basic password stays 401, or the browser would not ask again.
        const status = presentedKey(req) !== undefined && isMcpoRoute(req) ? 403 : 401;
        throw refusal(req, { status, takesBasic: this.#takesBasic(req) });
      }
      exchangeOf(res).callerId = callerId;
      next();
    };
  }

  /** Never where a tool can run: a browser also adds these credentials to requests that other sites cause. */
  #takesBasic({ method, path }: Request): boolean {
    return this.#isStrict && (method === 'GET' || method === 'HEAD') && PAGE_OR_DOCUMENT.test(path);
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

function basicPassword(req: Request): string | undefined {
  const encoded = /^Basic +(\S+)/i.exec(headerOf(req, 'authorization') ?? '')?.[1] ?? '';
  return /:(.*)/s.exec(Buffer.from(encoded, 'base64').toString())?.[1];
}

function refusal(
  req: Request,
  { status, takesBasic }: { status: number; takesBasic: boolean },
): GatewayError {
  const how = `"Authorization: Bearer <key>"${TAKES_KEY_IN_QUERY.test(req.path) ? ' or "?key=<key>"' : ''}`;
  const problem =
    presentedKey(req) === undefined
      ? 'This gateway needs an API key'
      : "The API key is not one of this gateway's";
  return new GatewayError(
    `${problem}. Send the key from its config as ${how}${takesBasic ? ', or as the password of any user' : ''}.`,
    {
      status,
      code: 'invalid_api_key',
      headers: { 'www-authenticate': takesBasic ? 'Basic realm="Toolspan", Bearer' : 'Bearer' },
    },
  );
}

function sha256(data: string | Buffer): Buffer {
  return createHash('sha256').update(data).digest();
}
