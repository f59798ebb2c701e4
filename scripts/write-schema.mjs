import { writeFileSync } from 'node:fs';
import { configJsonSchema } from '../dist/config/config-json-schema.js';

writeFileSync(
  new URL('../config.schema.json', import.meta.url),
  `${JSON.stringify(configJsonSchema(), null, 2)}\n`,
);
