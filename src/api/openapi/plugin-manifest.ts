import type { IRouter, Request } from 'express';
import type { Config } from '../../config/schema.js';
import { headerOf } from '../exchange.js';
import type { Keys } from '../guards/keys.js';
import { sendJson } from '../respond.js';
import { gatewayInfo } from './document.js';

/** For clients that look for a plugin manifest. It tells them that a key is needed, so it needs none. */
export function addPluginManifest(app: IRouter, { config, keys }: { config: Config; keys: Keys }): void {
  const { title, description } = gatewayInfo(config);
  app.get('/.well-known/ai-plugin.json', (req, res) => {
    // The URL comes from this request's headers, so no cache may give it to another caller.
    sendJson(res.setHeader('cache-control', 'no-store'), 200, {
      schema_version: 'v1',
      name_for_human: title,
      name_for_model: title.toLowerCase().replace(/\W/g, '_'),
      description_for_human: description,
      description_for_model: description,
      auth: keys.areRequired ? { type: 'user_http', authorization_type: 'bearer' } : { type: 'none' },
      api: { type: 'openapi', url: `${originOf(req)}${config.network.root_path}/openapi.json` },
    });
  });
}

/** As the caller wrote it, before any proxy; empty if that cannot be told. */
function originOf(req: Request): string {
  const forwarded = (field: string): string | undefined =>
    headerOf(req, `x-forwarded-${field}`)?.split(',')[0]?.trim();
  const origin = `${forwarded('proto') ?? req.protocol}://${forwarded('host') ?? req.headers.host ?? ''}`;
  return /^https?:/.test(origin) && URL.canParse(origin) ? new URL(origin).origin : '';
}
