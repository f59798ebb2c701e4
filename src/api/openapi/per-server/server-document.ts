import type { JsonObject } from '../../../base/json.js';
import { fingerprinted } from '../../../tools/names.js';
import type { CatalogEntry, Snapshot } from '../../../tools/snapshot.js';
import type { ToolSource } from '../../../tools/source.js';
import { propertiesOf } from '../../../base/plain-schema.js';
import { argumentSchema } from '../argument-schema.js';
import { frameDocument, RESPONSES, type DocumentHead } from '../document.js';

export interface ServerDocumentOptions extends DocumentHead {
  source: ToolSource;
  pathOf: (entry: CatalogEntry) => string;
}

/** One server's tools, under the operation ids, titles and schema names that mcpo gives them. */
export function serverDocument(snapshot: Snapshot, options: ServerDocumentOptions): JsonObject {
  const entries = snapshot.entries.filter(({ source }) => source === options.source);
  const [ids, models] = [new Set<string>(), new Set<string>()];
  const paths: JsonObject = {};
  const schemas: JsonObject = {};
  for (const entry of entries) {
    const { name, description } = entry.tool;
    const schema = argumentSchema(snapshot, entry);
    const post: JsonObject = {
      operationId: `tool_${claim(ids, name.replace(/[^\p{L}\p{N}_]/gu, '_'), name)}_post`,
      summary: titleCase(name.replaceAll('_', ' ')),
      description,
      responses: RESPONSES,
    };
    if (Object.keys(propertiesOf(schema)).length > 0 || schema.additionalProperties || schema.required) {
      const model = `${claim(models, name.slice(name.lastIndexOf('.') + 1).replace(/[^\w-]/gu, '_'), name)}_form_model`;
      schemas[model] = { ...schema, title: `${name}_form_model` };
      const content = { 'application/json': { schema: { $ref: `#/components/schemas/${model}` } } };
      post.requestBody = { required: true, content };
    }
    paths[options.pathOf(entry)] = { post };
  }
  return frameDocument(options, paths, schemas);
}

/** `a-b` and `a_b` give one id. The later tool gets a mark, since readers keep one operation per id. */
function claim(taken: Set<string>, wanted: string, name: string): string {
  const id = taken.has(wanted) ? fingerprinted(wanted, name) : wanted;
  taken.add(id);
  return id;
}

/** As Python's `str.title()`: every run of letters is a word. */
function titleCase(text: string): string {
  return text.replace(
    /(\p{Cased})(\p{Cased}*)/gu,
    (_word, first: string, rest: string) => first.toUpperCase() + rest.toLowerCase(),
  );
}
