import { createHash, randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { serveHttp } from '../../support/http.js';

/** An MCP server whose tool returns its request's headers, and an authorization server with rotating tokens. */
export async function serveProtected({ isOpen = false } = {}) {
  const state = {
    accessTokens: new Set<string>(),
    refreshTokens: new Set<string>(),
    grants: [] as string[],
    seen: [] as { method?: string; headers: IncomingHttpHeaders }[],
    isTokenEndpointDown: false,
  };
  let challenge: string | null;
  let stream: ServerResponse;

  function token(form: URLSearchParams, { authorization }: IncomingHttpHeaders): [number, object] {
    if (state.isTokenEndpointDown) return [503, {}];
    const grant = form.get('grant_type')!;
    const isValid = {
      client_credentials: () =>
        authorization === `Basic ${btoa('robot:robot-secret')}` || form.has('client_assertion'),
      authorization_code: () =>
        createHash('sha256').update(form.get('code_verifier')!).digest('base64url') === challenge,
      refresh_token: () => state.refreshTokens.delete(form.get('refresh_token')!),
    }[grant]!();
    state.grants.push(grant);
    if (!isValid) return [400, { error: 'invalid_grant' }];
    const [access_token, refresh_token] = [`token-${randomUUID()}`, `token-${randomUUID()}`];
    state.accessTokens.add(access_token);
    state.refreshTokens.add(refresh_token);
    return [200, { access_token, refresh_token, token_type: 'Bearer', expires_in: 3600 }];
  }

  const { url } = await serveHttp(async (req, res) => {
    const { pathname: path, searchParams: query } = new URL(req.url!, url);
    const body = await text(req).catch(() => '');
    const reply = (status: number, json: object) =>
      res
        .writeHead(status, { 'content-type': 'application/json', 'mcp-session-id': 's' })
        .end(JSON.stringify(json));
    if (path === '/resource') return reply(200, { resource: url, authorization_servers: [url] });
    if (path === '/.well-known/oauth-authorization-server') {
      const endpoints = ['authorization', 'token', 'registration'].map((name) => [
        `${name}_endpoint`,
        `${url}/${name}`,
      ]);
      return reply(200, {
        issuer: url,
        response_types_supported: ['code'],
        ...Object.fromEntries(endpoints),
      });
    }
    if (path.startsWith('/.well-known')) return reply(404, {});
    if (path === '/registration') return reply(201, { ...JSON.parse(body), client_id: 'registered' });
    if (path === '/token') return reply(...token(new URLSearchParams(body), req.headers));
    if (path === '/authorization') {
      challenge = query.get('code_challenge');
      return res
        .writeHead(302, { location: `${query.get('redirect_uri')}?code=c&state=${query.get('state')}` })
        .end();
    }

    const { id, method, params } = JSON.parse(body || '{}');
    state.seen.push({ method, headers: req.headers });
    if (!isOpen && !state.accessTokens.has(req.headers.authorization?.slice('Bearer '.length) ?? ''))
      return res.writeHead(401, { 'www-authenticate': `Bearer resource_metadata="${url}/resource"` }).end();
    if (path === '/sse' && req.method === 'GET') {
      stream = res.writeHead(200, { 'content-type': 'text/event-stream' });
      return stream.write('event: endpoint\ndata: /messages\n\n');
    }
    if (req.method !== 'POST') return reply(405, {});
    if (id === undefined) return res.writeHead(202).end();
    const result = {
      initialize: {
        protocolVersion: params?.protocolVersion,
        capabilities: { tools: {} },
        serverInfo: { name: 'p', version: '1' },
      },
      'tools/list': { tools: [{ name: 'whoami', inputSchema: { type: 'object' } }] },
      'tools/call': { content: [{ type: 'text', text: JSON.stringify(req.headers) }] },
    }[method as string];
    const answer = { jsonrpc: '2.0', id, result: result ?? {} };
    if (path !== '/messages') return reply(200, answer);
    stream.write(`data: ${JSON.stringify(answer)}\n\n`);
    return res.writeHead(202).end();
  });
  return Object.assign(state, { url });
}

/** Calls the tool through a gateway, and returns what it or the gateway said. */
export async function whoami({ send }, headers = {}): Promise<string> {
  const { body, text } = await send('/mcp/tools/whoami/call', {}, { headers });
  return body.content?.[0].text ?? text;
}
