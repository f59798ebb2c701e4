import type { Request, RequestHandler, Response } from 'express';
import { randomUUID } from 'node:crypto';
import type { Log } from '../base/log.js';
import { VIA_HEADER } from '../base/via-header.js';
import { RequestSignal, type Signal } from '../base/signal.js';
import type { Observer } from '../telemetry/observer.js';
import { ANYONE, type Grant } from '../tools/keyring.js';
import type { CallerHeaders } from '../tools/source.js';

/** What the guards have established about one request. It serves as the context of the work below. */
export interface Exchange {
  /** Carries the request id. */
  log: Log;
  /** Aborts when the client leaves before its response is complete. */
  signal: Signal;
  via: string;
  /** Identifies the caller's key; empty until the key guard has passed the request. */
  callerId: string;
  grant: Grant | undefined;
  /** The message of the error that it was answered with. */
  failure: string | undefined;
  mayUseModel: Grant['mayUseModel'];
  /** Who Open WebUI says that the user is. A model server may bill or limit by it. */
  relayedHeaders: Record<string, string> | undefined;
  callerHeaders: CallerHeaders;
}

const REQUEST_ID = /^[\w.:-]{1,128}$/;
const USER_HEADERS = ['name', 'id', 'email', 'role', 'jwt'].map((field) => `x-openwebui-user-${field}`);
const PROBES = new Set(['/health', '/ready']);

export function exchangeOf(res: Response): Exchange {
  return res.locals as Exchange;
}

export function headerOf(req: Request, name: string): string | undefined {
  const value = req.headers[name];
  return Array.isArray(value) ? value.join(', ') : value;
}

/** Leaves out every header that holds the key with which the caller entered. */
export function withoutKey(
  headers: Iterable<[string, string | string[] | undefined]>,
  { url, callerId }: { url: string; callerId: string },
): Record<string, string> {
  const all = [...headers].map(([name, value = '']) => [name, [value].flat().join(', ')] as const);
  if (callerId === ANYONE.callerId) return Object.fromEntries(all);
  const bearer = /^Bearer +(\S+)/i.exec(all.find(([name]) => name === 'authorization')?.[1] ?? '')?.[1];
  const key = bearer ?? new URLSearchParams(url.slice(url.indexOf('?') + 1)).get('key')?.replaceAll(' ', '+');
  const forms = key ? [key, encodeURIComponent(key)] : [];
  return Object.fromEntries(all.filter(([, value]) => !forms.some((form) => value.includes(form))));
}

function userHeadersOf(req: Request): Record<string, string> | undefined {
  const present = USER_HEADERS.filter((name) => req.headers[name] !== undefined);
  return present.length > 0
    ? Object.fromEntries(present.map((name) => [name, headerOf(req, name) ?? '']))
    : undefined;
}

/** Gives a request its id, its signal, and its line in the log. */
export function beginExchange({
  log: root,
  via,
  observers,
}: {
  log: Log;
  via: string;
  observers: readonly Observer[];
}): RequestHandler {
  return (req, res, next) => {
    const started = performance.now();
    const offered = headerOf(req, 'x-request-id') ?? '';
    const id = REQUEST_ID.test(offered) ? offered : randomUUID();
    const log = root.with({ request_id: id });
    const signal = new RequestSignal();
    const earlier = headerOf(req, VIA_HEADER);
    const exchange: Exchange = {
      log,
      signal,
      via: earlier ? `${earlier}, ${via}` : via,
      callerId: '',
      grant: undefined,
      failure: undefined,
      mayUseModel: undefined,
      relayedHeaders: userHeadersOf(req),
      callerHeaders: () =>
        withoutKey(Object.entries(req.headers), { url: req.originalUrl, callerId: exchange.callerId }),
    };
    res.locals = exchange;
    res.setHeader('x-request-id', id);

    // The path only: the query may hold a key.
    const { method, path } = req;
    const isProbe = PROBES.has(path);
    for (const observer of isProbe ? [] : observers) {
      if (observer.requestBegan)
        exchange.relayedHeaders = {
          ...exchange.relayedHeaders,
          ...observer.requestBegan(exchange, req.headers),
        };
    }

    res.on('close', () => {
      if (!res.writableFinished) signal.abort();
      // 499 is what proxies log when the client left first.
      const status = res.headersSent ? res.statusCode : 499;
      const ended = performance.now();
      exchange.log[isProbe ? 'debug' : 'info']('Request', {
        method,
        path,
        status,
        ms: Math.round(ended - started),
      });
      const report = {
        method,
        route: routeOf(req, path),
        status,
        caller: exchange.grant?.name,
        id,
        path,
        client: req.headers['user-agent'],
        failure: exchange.failure,
        started,
        ended,
      };
      for (const observer of observers) observer.requestEnded(exchange, report);
    });
    next();
  };
}

function routeOf(req: Request, path: string): string {
  const patterns = (req.route as { path: string | string[] } | undefined)?.path ?? 'other';
  if (typeof patterns === 'string') return patterns;
  return patterns.find((pattern) => pattern === path) ?? patterns.at(-1) ?? 'other';
}
