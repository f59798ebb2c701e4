import type { IRouter } from 'express';
import type { Config } from '../../config/schema.js';
import { sendJson } from '../respond.js';

/** Static, so it needs no key. Ollama's clients probe this path to see whether a server is up. */
export function addGreeting(app: IRouter, { network: { root_path: root } }: Config): void {
  app.get('/', (_req, res) => {
    sendJson(res, 200, {
      name: 'toolspan',
      message: 'Toolspan is running.',
      openai_base_url: `${root}/v1`,
      mcp: `${root}/mcp`,
      docs: `${root}/docs`,
      health: `${root}/health`,
    });
  });
}
