import type { Redactor } from '../config/redactor.js';
import type { Config } from '../config/schema.js';
import type { Conversations } from '../chat/conversations.js';
import type { ToolLoop } from '../chat/tool-loop.js';
import type { Servers } from '../mcp/servers.js';
import type { Store } from '../store/open-store.js';
import type { Replicas } from '../store/replicas/replicas.js';
import type { Models } from '../models/routing/models.js';
import type { Catalog } from '../tools/catalog.js';
import type { BodyReader } from './read-body.js';

/** What the doors are built from. */
export interface DoorParts {
  config: Config;
  catalog: Catalog;
  loop: Pick<ToolLoop, 'run'>;
  conversations: Conversations;
  models: Models;
  servers: Servers;
  store: Store;
  /** Only with PostgreSQL. */
  replicas: Replicas | undefined;
  body: BodyReader;
  redact: Redactor;
}
