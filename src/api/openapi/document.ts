import type { JsonObject } from '../../base/json.js';
import { VERSION } from '../../base/package-info.js';
import { plainSchema } from '../../tools/plain-schema.js';
import type { CatalogEntry, Snapshot } from '../../tools/snapshot.js';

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

const RESPONSES = {
  '200': { $ref: '#/components/responses/Result' },
  '422': { $ref: '#/components/responses/InvalidArguments' },
  '5XX': { $ref: '#/components/responses/Failure' },
};

/** Lists tools and nothing else, because Open WebUI turns every operation into a tool. */
export function openApiDocument({ entries }: Snapshot): JsonObject {
  return {
    openapi: '3.1.0',
    info: { title: 'Toolspan', version: VERSION, description: 'Every tool of this gateway.' },
    // Relative to this document, so that it holds behind a proxy's path prefix too.
    servers: [{ url: '.' }],
    // The key is optional here, since a gateway may have none.
    security: [{ bearer: [] }, {}],
    paths: Object.fromEntries(entries.map((entry) => [`/tools/${entry.name}`, { post: operation(entry) }])),
    components: {
      responses: SHARED_RESPONSES,
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
    },
  };
}

function operation({ name, source, tool }: CatalogEntry): JsonObject {
  const schema = plainSchema(tool.inputSchema);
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
