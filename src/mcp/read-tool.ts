import { isSpecType } from '@modelcontextprotocol/client';
import { Ajv } from 'ajv';
import { MAX_JSON_DEPTH } from '../base/json-limits.js';
import { isJsonObject, isList, type JsonObject } from '../base/json.js';
import type { Tool } from '../tools/source.js';
import { isDeeperThan } from './is-deeper-than.js';

/**
 * Reads one entry of a tool list leniently, into a tool that strict clients accept: they reject a
 * whole list over one odd entry. A valid tool comes back unchanged; only a nameless or absurdly
 * nested one is dropped.
 */
export function readTool(raw: unknown): Tool | undefined {
  if (!isJsonObject(raw) || typeof raw.name !== 'string' || raw.name === '') return undefined;
  if (isDeeperThan(raw, MAX_JSON_DEPTH)) return undefined;

  const { name, inputSchema, outputSchema, annotations, ...optional } = raw;
  const tool: Tool = { name, inputSchema: objectSchema(inputSchema) };
  const fits = (fields: JsonObject): boolean =>
    isSpecType.Tool({ name, inputSchema: { type: 'object' }, ...fields });

  Object.assign(tool, keep(optional, fits));
  if (isJsonObject(annotations)) tool.annotations = keep(annotations, (hint) => fits({ annotations: hint }));
  if (isJsonObject(outputSchema) && outputSchema.type === 'object') {
    const schema = objectSchema(outputSchema);
    if (compiles(schema)) tool.outputSchema = schema;
  }
  return tool;
}

function keep(fields: JsonObject, fits: (field: JsonObject) => boolean): JsonObject {
  return Object.fromEntries(Object.entries(fields).filter(([key, value]) => fits({ [key]: value })));
}

function objectSchema(raw: unknown): Tool['inputSchema'] {
  const schema: JsonObject = { ...(isJsonObject(raw) ? raw : {}), type: 'object' };
  const { properties, required } = schema;
  if (isJsonObject(properties)) {
    // `true` is valid JSON Schema there, yet SDK 1.x clients reject it.
    const entries = Object.entries(properties).filter(([, property]) => property !== false);
    schema.properties = Object.fromEntries(
      entries.map(([key, property]) => [key, isJsonObject(property) ? property : {}]),
    );
  } else {
    delete schema.properties;
  }
  if (isList(required)) schema.required = required.filter((key) => typeof key === 'string');
  else delete schema.required;
  if (typeof schema.$schema !== 'string') delete schema.$schema;
  return schema as Tool['inputSchema'];
}

/** SDK 1.x clients compile every output schema while listing, and throw on the first that fails. */
function compiles(schema: JsonObject): boolean {
  try {
    new Ajv({ strict: false, meta: false, validateSchema: false, logger: false }).compile(schema);
    return true;
  } catch {
    return false;
  }
}
