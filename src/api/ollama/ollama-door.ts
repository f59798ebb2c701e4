import type { IRouter } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { DoorParts } from '../door.js';
import { adminOnly } from '../guards/admin.js';
import { renderError } from '../respond.js';
import { chat } from './chat.js';
import { relay, type OllamaRoute } from './relay.js';
import { running, show, tags, version } from './stand-ins.js';

/** Account routes (sign-in, keys, web search) are not relayed: they would act as the server's owner. */
const MODEL_USING_ROUTES: OllamaRoute[] = [
  { method: 'get', path: '/api/version', standIn: version },
  { method: 'get', path: '/api/tags', standIn: tags, among: 'merged' },
  { method: 'get', path: '/api/ps', standIn: running, among: 'listing' },
  { method: 'post', path: '/api/show', standIn: show, among: 'by-model' },
  { method: 'post', path: '/api/generate', among: 'by-model' },
  { method: 'post', path: '/api/embed', among: 'by-model' },
  { method: 'post', path: '/api/embeddings', among: 'by-model' },
];

const MODEL_CHANGING_ROUTES: OllamaRoute[] = [
  { method: 'post', path: '/api/pull' },
  { method: 'post', path: '/api/push' },
  { method: 'post', path: '/api/create' },
  { method: 'post', path: '/api/copy' },
  { method: 'delete', path: '/api/delete' },
  { method: 'head', path: '/api/blobs/:digest' },
  { method: 'post', path: '/api/blobs/:digest', isUpload: true },
];

export function addOllamaDoor(app: IRouter, parts: DoorParts): void {
  app.post('/api/chat', chat(parts));
  for (const route of MODEL_USING_ROUTES) app[route.method](route.path, relay(route, parts));
  for (const route of MODEL_CHANGING_ROUTES) app[route.method](route.path, adminOnly, relay(route, parts));
}

/** Answers for what is left below /api. It comes last, since that may be the path prefix of MCP servers too. */
export function addOllamaErrors(app: IRouter, parts: DoorParts): void {
  app.use('/api', ({ method, baseUrl, path }) => {
    throw new GatewayError(
      `There is no route ${method} ${baseUrl}${path}. Only Ollama's inference and model routes are served.`,
      { status: 404, code: 'unknown_route' },
    );
  });
  // Ollama's clients expect `error` to be text. The guards' refusals arrive here too.
  app.use(
    '/api',
    renderError(parts.redact, ({ error }) => ({ error: error.message })),
  );
}
