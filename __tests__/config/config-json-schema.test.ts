import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { configJsonSchema } from '../../src/config/config-json-schema.js';
import { ROOT } from '../support/files.js';

const read = (file: string) => JSON.parse(readFileSync(join(ROOT, file), 'utf8'));
const shipped = read('config.json');
const fits = new Ajv({ strict: false }).compile(read(shipped.$schema));

test('the file that config.json refers to is up to date; "npm run schema" writes it', () => {
  expect(read(shipped.$schema)).toEqual(JSON.parse(JSON.stringify(configJsonSchema())));
});

test.each([
  [shipped, true],
  [{ network: { port: '${PORT}' }, mcp_servers: { a: { url: '${URL}', enabled: '${ON:-true}' } } }, true],
  [{ inference_servers: { a: { base_url: 'http://a/v1', fallbacks: ['b'] } } }, true],
  [{ network: { port: 'eighty' } }, false],
  [{ tools: { mode: 'magic' } }, false],
  [{ mcp_servers: { a: { comand: 'x' } } }, false],
])('an editor takes %j as valid: %s', (config, isValid) => {
  expect(fits(config)).toBe(isValid);
});
