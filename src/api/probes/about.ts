import type { IRouter } from 'express';
import semver from 'semver';
import { VERSION } from '../../base/package-info.js';
import type { Config } from '../../config/schema.js';
import { exchangeOf } from '../exchange.js';
import { sendJson } from '../respond.js';
import { UpdateCheck } from './update-check.js';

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

export function addVersion(app: IRouter, { update_url: url }: Config): void {
  const check = url === undefined ? undefined : new UpdateCheck(url);
  app.get('/version', async (_req, res) => {
    const latest = (await check?.latest(exchangeOf(res).log)) ?? null;
    sendJson(res, 200, {
      version: VERSION,
      latest_version: latest,
      update_available: latest === null ? null : semver.gt(latest, VERSION),
    });
  });
}
