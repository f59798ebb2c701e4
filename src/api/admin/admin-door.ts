import type { IRouter } from 'express';
import { GatewayError, messageOf } from '../../base/errors.js';
import type { JsonObject } from '../../base/json.js';
import type { Log } from '../../base/log.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { sendJson } from '../respond.js';

const ACTIONS = ['enable', 'disable', 'restart'] as const;

/** It can switch the config's servers, but not define one: only the config says what to run. */
export function addAdminDoor(
  app: IRouter,
  { catalog, servers, replicas, log }: DoorParts & { log: Log },
): void {
  const list = (): JsonObject[] =>
    Object.entries(catalog.snapshot.statuses()).map(([name, status]) => ({ name, ...status }));

  app.get('/admin/servers', (_req, res) => sendJson(res, 200, { servers: list() }));

  replicas?.on('news', ({ server, action: announced }) => {
    const action = ACTIONS.find((known) => known === announced);
    if (!action || typeof server !== 'string') return;
    servers.act(server, action).then(
      () => log.info('Admin action of another replica', { server, action }),
      (error: unknown) => log.warn(`Another replica's admin action failed here: ${messageOf(error)}`),
    );
  });

  for (const action of ACTIONS) {
    app.post(`/admin/servers/:name/${action}`, async ({ params: { name } }, res) => {
      await servers.act(name, action);
      exchangeOf(res).log.info('Admin action', { server: name, action });
      await replicas?.announce({ server: name, action }).catch((error: unknown) => {
        throw new GatewayError(
          `This replica has done it, but the others cannot be told: ${messageOf(error)}. Send it again.`,
          { status: 503, code: 'replica_unreachable', headers: { 'retry-after': '1' } },
        );
      });
      sendJson(
        res,
        200,
        list().find((server) => server.name === name),
      );
    });
  }
}
