import type { JsonObject } from '../../base/json.js';
import { plainSchema } from '../../base/plain-schema.js';
import { perSnapshot, type CatalogEntry, type Snapshot } from '../../tools/snapshot.js';

const knownSchemas = perSnapshot(() => new WeakMap<CatalogEntry, JsonObject>());

/** A tool's arguments as the documents show them. Made once, since calls are read by it too. */
export function argumentSchema(snapshot: Snapshot, entry: CatalogEntry): JsonObject {
  const known = knownSchemas(snapshot);
  const schema = known.get(entry) ?? plainSchema(entry.tool.inputSchema);
  known.set(entry, schema);
  return schema;
}
