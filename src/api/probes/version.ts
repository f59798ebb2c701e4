import type { IRouter } from 'express';
import semver from 'semver';
import { VERSION } from '../../base/package-info.js';
import type { Config } from '../../config/schema.js';
import { exchangeOf } from '../exchange.js';
import { sendJson } from '../respond.js';
import { UpdateCheck } from './update-check.js';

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
