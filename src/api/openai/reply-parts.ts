import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../../base/json.js';
import type { Finish } from '../../chat/events.js';

export interface ReplyIdentity {
  id: string;
  created: number;
  model: unknown;
}

/** The model server's own id where it gave one, so that the reply can be found in its records. */
export function identityOf({ id, created, model }: JsonObject, requestedModel: unknown): ReplyIdentity {
  return {
    id: typeof id === 'string' && id !== '' ? id : `chatcmpl-${randomUUID()}`,
    created: typeof created === 'number' && created > 0 ? created : Math.floor(Date.now() / 1000),
    model: model || requestedModel,
  };
}

/** The reply's `toolspan` field. */
export function toolspanField({ bridgeCalls, reachedCap, selection }: Finish): JsonObject {
  return {
    calls: bridgeCalls,
    ...(reachedCap && { max_rounds_reached: true }),
    ...(selection && { selection }),
  };
}
