import type { IRouter } from 'express';
import { VERSION } from '../../base/package-info.js';
import type { DoorParts } from '../door.js';
import { sendJson } from '../respond.js';

export function addOllamaDoor(app: IRouter, _parts: DoorParts): void {
  app.get('/api/version', (_req, res) => sendJson(res, 200, { version: VERSION }));
}
