import type { IRouter } from 'express';
import type { JsonObject } from '../../base/json.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { sendJson } from '../respond.js';

/** It can switch the config's servers, but not define one: only the config says what to run. */
export function addAdminDoor(app: IRouter, { catalog, servers }: DoorParts): void {
  const list = (): JsonObject[] =>
    Object.entries(catalog.snapshot.statuses()).map(([name, status]) => ({ name, ...status }));

  app.get('/admin/servers', (_req, res) => sendJson(res, 200, { servers: list() }));

  for (const action of ['enable', 'disable', 'restart'] as const) {
    app.post(`/admin/servers/:name/${action}`, async ({ params: { name } }, res) => {
      await servers.act(name, action);
      exchangeOf(res).log.info('Admin action', { server: name, action });
      sendJson(
        res,
        200,
        list().find((server) => server.name === name),
      );
    });
  }
}
