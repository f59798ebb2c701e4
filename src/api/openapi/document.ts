import type { JsonObject } from '../../base/json.js';
import { VERSION } from '../../base/package-info.js';
import type { Config } from '../../config/schema.js';
import type { CatalogEntry, Snapshot } from '../../tools/snapshot.js';
import { argumentSchema } from './argument-schema.js';

const failure = (description: string): JsonObject => ({
  description,
  content: { 'application/json': { schema: { type: 'object', properties: { detail: {} } } } },
});

const SHARED_RESPONSES = {
  Result: {
    description: "The tool's result: one item as its bare value, none or several as an array.",
    content: { 'application/json': { schema: {} } },
  },
  InvalidArguments: failure("The arguments do not fit the tool's schema."),
  Failure: failure('The tool failed (500), its server is down (502, 503), or it timed out (504).'),
};

export const RESPONSES: JsonObject = {
  '200': { $ref: '#/components/responses/Result' },
  '422': { $ref: '#/components/responses/InvalidArguments' },
  '5XX': { $ref: '#/components/responses/Failure' },
};

export interface DocumentHead {
  info: { title: string; version: string; description: string };
  /** What the paths are below. */
  url: string;
}

export function gatewayInfo({ openapi }: Config): DocumentHead['info'] {
  const { title = 'Toolspan', version = VERSION, description = 'Every tool of this gateway.' } = openapi;
  return { title, version, description };
}

/** Lists tools and nothing else, because Open WebUI turns every operation into a tool. */
export function openApiDocument(snapshot: Snapshot, head: DocumentHead): JsonObject {
  const paths = snapshot.entries.map((entry): [string, JsonObject] => [
    `/tools/${entry.name}`,
    { post: operation(entry, argumentSchema(snapshot, entry)) },
  ]);
  return frameDocument(head, Object.fromEntries(paths));
}

export function frameDocument(
  { info, url }: DocumentHead,
  paths: JsonObject,
  schemas?: JsonObject,
): JsonObject {
  return {
    openapi: '3.1.0',
    info,
    // A dot is relative to this document, so it holds even behind a proxy that we were not told of.
    servers: [{ url: url || '.' }],
    // The key is optional here, since a gateway may have none.
    security: [{ bearer: [] }, {}],
    paths,
    components: {
      ...(schemas && { schemas }),
      responses: SHARED_RESPONSES,
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
    },
  };
}

function operation({ name, source, tool }: CatalogEntry, schema: JsonObject): JsonObject {
  return {
    operationId: name,
    summary: tool.title ?? tool.annotations?.title ?? tool.name,
    // Verbatim: it is how the tool loop recognises this tool when a client offers it as its own.
    description: tool.description,
    tags: [source.name],
    requestBody: { required: 'required' in schema, content: { 'application/json': { schema } } },
    responses: RESPONSES,
  };
}
