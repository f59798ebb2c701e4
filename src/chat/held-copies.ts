import { isJsonObject, type JsonObject } from '../base/json.js';
import type { CatalogEntry, Snapshot } from '../tools/snapshot.js';

/** Open WebUI cuts an MCP tool's name that is too long, and ends it with a hash. */
const CUT_NAME = /^(.{55})_[0-9a-f]{8}$/;
const MAX_NAME_LENGTH = 64;

/**
 * The bridge tools that the client offers as its own, with its names for them. Open WebUI holds them
 * under our names as an OpenAPI tool server's, and as `<connection id>_<name>` as an MCP server's.
 */
export function heldCopies(
  definitions: ReadonlyMap<string, JsonObject>,
  snapshot: Snapshot,
): Map<CatalogEntry, string> {
  const held = new Map<CatalogEntry, string>();
  for (const [name, definition] of definitions) {
    if (name.length > MAX_NAME_LENGTH) continue;
    const original = namesakes(name, snapshot).find((entry) => isCopy(definition, entry));
    if (original) held.set(original, name);
  }
  return held;
}

function namesakes(name: string, snapshot: Snapshot): CatalogEntry[] {
  const cut = CUT_NAME.exec(name)?.[1];
  const whole = endingsOf(name).flatMap((ending) => snapshot.find(ending) ?? []);
  if (!cut) return whole;
  const starts = endingsOf(cut);
  return [
    ...whole,
    ...snapshot.entries.filter((entry) => starts.some((start) => entry.name.startsWith(start))),
  ];
}

/** The name, and what follows each of its underscores. */
function endingsOf(name: string): string[] {
  return [name, ...[...name.matchAll(/_(?=.)/g)].map(({ index }) => name.slice(index + 1))];
}

function isCopy({ description, parameters }: JsonObject, { tool }: CatalogEntry): boolean {
  if (tool.description) return description === tool.description;
  // Without a description, Open WebUI has none or the OpenAPI summary, so the parameters must tell.
  const summary = tool.title ?? tool.annotations?.title ?? tool.name;
  return (!description || description === summary) && keysOf(parameters) === keysOf(tool.inputSchema);
}

function keysOf(schema: unknown): string {
  const properties = isJsonObject(schema) && isJsonObject(schema.properties) ? schema.properties : {};
  return JSON.stringify(Object.keys(properties).sort());
}
