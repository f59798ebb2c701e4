import type { AuthInfo } from '@modelcontextprotocol/server';
import type { Response } from 'express';
import { exchangeOf, type Exchange } from '../exchange.js';
import { Backlog } from './backlog.js';

/** `authInfo` is the SDK's one way to carry something from a response to the code that answers on it. */
export function authInfoFor(res: Response): AuthInfo {
  const exchange = exchangeOf(res);
  return {
    token: '',
    clientId: exchange.callerId,
    scopes: [],
    extra: { exchange, backlog: new Backlog(res) },
  };
}

export function exchangeIn(authInfo: AuthInfo | undefined): Exchange {
  return authInfo?.extra?.exchange as Exchange;
}

/** There is none over stdio. */
export function backlogIn(authInfo: AuthInfo | undefined): Backlog | undefined {
  return authInfo?.extra?.backlog as Backlog | undefined;
}
