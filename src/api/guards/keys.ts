import type { Request, RequestHandler, Response } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { ANYONE, type Grant, type Keyring } from '../../tools/keyring.js';
import { exchangeOf, headerOf } from '../exchange.js';
import { isListening } from './is-listening.js';

/** mcp-cli cannot send headers. Elsewhere a key in the URL is refused, since URLs end up in logs. */
const TAKES_KEY_IN_QUERY = /^\/(mcp|sse|mcp-server\/sse(\/messages)?)\/?$/;

/** What a browser loads by itself, and so with the Basic credentials that it has asked its user for. */
const PAGE_OR_DOCUMENT = /^\/$|^\/console\/main\.\w+$|\/(docs(\/[^/]*)?|openapi\.json|ai-plugin\.json)$/;

/** Finds out whose key a request has. */
export class Keys {
  readonly #keyring: Keyring;
  readonly #isStrict: boolean;
  /** Other requests end by themselves. Each of these has a check of whether its key still holds. */
  readonly #streams = new Map<Response, () => boolean>();

  constructor(keyring: Keyring, { security }: Config) {
    this.#keyring = keyring;
    this.#isStrict = security.auth.strict;
    keyring.onChange(() => {
      for (const [res, mayStay] of this.#streams) if (!mayStay()) res.destroy();
    });
  }

  get areRequired(): boolean {
    return !this.#keyring.isEmpty;
  }

  /** What the caller behind a request may do, or `undefined` if it may not enter. */
  identify(req: Request): Grant | undefined {
    if (!this.areRequired) return ANYONE;
    const key = presentedKey(req) ?? (this.#takesBasic(req) ? basicPassword(req) : undefined);
    return key ? this.#keyring.find(key) : undefined;
  }

  /** A wrong key gets 403 in place of 401 where `isMcpoRoute` says so, as mcpo's clients expect. */
  guard(isMcpoRoute: (req: Request) => boolean): RequestHandler {
    return (req, res, next) => {
      const grant = this.identify(req);
      if (!grant) {
        // A wrong Basic password stays 401, or the browser would not ask again.
        const status = presentedKey(req) !== undefined && isMcpoRoute(req) ? 403 : 401;
        throw refusal(req, { status, takesBasic: this.#takesBasic(req) });
      }
      const exchange = exchangeOf(res);
      exchange.grant = grant;
      exchange.callerId = grant.callerId;
      exchange.mayUseModel = grant.mayUseModel;
      exchange.log = exchange.log.with({
        caller: grant.name,
        user: exchange.relayedHeaders?.['x-openwebui-user-id']?.slice(0, 200),
      });
      if (isListening(req)) this.#follow(req, res);
      next();
    };
  }

  #follow(req: Request, res: Response): void {
    if (res.destroyed) return;
    const key = presentedKey(req);
    this.#streams.set(res, () => !this.areRequired || this.#keyring.find(key ?? '') !== undefined);
    res.once('close', () => this.#streams.delete(res));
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
      headers: { 'www-authenticate': takesBasic ? 'Basic realm="Toolspan"' : 'Bearer' },
    },
  );
}
