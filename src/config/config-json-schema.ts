import { z } from 'zod';
import type { JsonObject } from '../base/json.js';
import { configSchema } from './schema.js';

const VARIABLE = { type: 'string', pattern: '\\$' };

/** The native config as a JSON Schema, for editors. `npm run schema` writes it to config.schema.json. */
export function configJsonSchema(): JsonObject {
  const schema = z.toJSONSchema(configSchema, {
    io: 'input',
    target: 'draft-7',
    unrepresentable: 'any',
    override: ({ jsonSchema: part }) => {
      // A URL, a number or a switch may be given by a variable. The other formats are zod's own.
      delete part.format;
      const { type, enum: choices, minimum, maximum, exclusiveMinimum, pattern } = part;
      if (!choices && !pattern && !['number', 'integer', 'boolean'].includes(String(type))) return;
      part.anyOf = [
        { type, enum: choices, minimum, maximum, exclusiveMinimum, pattern },
        VARIABLE,
      ] as typeof part.anyOf;
      for (const key of ['type', 'enum', 'minimum', 'maximum', 'exclusiveMinimum', 'pattern'])
        Reflect.deleteProperty(part, key);
    },
  });
  return { ...schema, title: 'Toolspan config', allowComments: true, allowTrailingCommas: true };
}
