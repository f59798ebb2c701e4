import type { Request } from 'express';

const MCP_STREAM = /^\/(mcp|sse|mcp-server\/sse)\/?$/i;

/** Whether a request opens one of MCP's listening streams, which never end by themselves. */
export function isListening(req: Request): boolean {
  return req.method === 'POST'
    ? req.headers['mcp-method'] === 'subscriptions/listen'
    : MCP_STREAM.test(req.path);
}
