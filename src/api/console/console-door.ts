import type { IRouter } from 'express';
import { z } from 'zod';
import { GatewayError } from '../../base/errors.js';
import { VERSION } from '../../base/package-info.js';
import type { Library, Session } from '../../client/shapes.js';
import { maskConfig } from '../../config/mask-config.js';
import { checkModel } from '../../models/check-model.js';
import { findToolMode } from '../../models/find-tool-mode.js';
import type { RecentRequests } from '../../telemetry/recent-requests.js';
import { CallError } from '../../tools/call-error.js';
import { ANYONE } from '../../tools/keyring.js';
import { checkBody, mustBe } from '../check-body.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { isAdmin } from '../guards/admin.js';
import { STATUS_BY_FAILURE } from '../openapi/result-body.js';
import { sendJson } from '../respond.js';

const resourceBody = z.looseObject({ uri: z.string(mustBe('a string')) }, mustBe('a JSON object with "uri"'));
const modeBody = z.looseObject({ model: z.string(mustBe('a string')).optional() }, mustBe('a JSON object'));

/** What the consoles need beyond the other doors. */
export function addConsoleDoor(app: IRouter, parts: DoorParts & { recent: RecentRequests }): void {
  const { config, catalog, models, body, recent, redact } = parts;

  app.get('/console/api/session', async (req, res) => {
    const exchange = exchangeOf(res);
    const { grant = ANYONE } = exchange;
    sendJson(res, 200, {
      version: VERSION,
      caller: grant.name,
      has_keys: grant !== ANYONE,
      is_admin: isAdmin(req, grant),
      has_registry:
        config.registry.enabled &&
        (await catalog.seenBy(exchange)).find('registry__search_gadgets') !== undefined,
      default_model: [config.defaults.model].find((model) => model && (grant.mayUseModel?.(model) ?? true)),
    } satisfies Session);
  });

  app.get('/console/api/library', async (_req, res) => {
    const { prompts, resources } = await catalog.seenBy(exchangeOf(res));
    sendJson(res, 200, {
      prompts: prompts.entries.map(({ name, prompt }) => ({ ...prompt, name })),
      resources: [
        ...resources.list(),
        ...resources.templates().map((template) => ({ ...template, uri: template.uriTemplate })),
      ],
    } satisfies Library);
  });

  app.post('/console/api/resource', async (req, res) => {
    const { uri } = checkBody(resourceBody, await body.json(req));
    const exchange = exchangeOf(res);
    const source = (await catalog.seenBy(exchange)).resources.sourceOf(uri);
    const result = await catalog.readResource(source, uri, exchange).catch((error: unknown) => {
      throw error instanceof CallError
        ? new GatewayError(error.message, {
            status: STATUS_BY_FAILURE[error.failure],
            code: 'resource_failed',
          })
        : error;
    });
    sendJson(res, 200, result);
  });

  app.post('/console/api/tool-mode', async (req, res) => {
    const exchange = exchangeOf(res);
    const model =
      checkBody(modeBody, await body.json(req)).model ??
      config.defaults.model ??
      (await models.firstForChat(exchange));
    checkModel({ model }, exchange);
    sendJson(res, 200, {
      model,
      mode: await findToolMode(await models.route(model, exchange), config.tools.mode, exchange),
    });
  });

  app.get('/admin/requests', (_req, res) => sendJson(res, 200, { requests: recent.list() }));
  app.get('/admin/config', (_req, res) => sendJson(res, 200, maskConfig(config, redact)));
}
