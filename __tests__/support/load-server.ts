import { join } from 'node:path';
import { ROOT } from './files.js';

/** An entry for `mcp_servers`. */
export const loadServer = () => ({
  command: process.execPath,
  args: [join(ROOT, '__tests__/fixtures/load-server.mjs')],
});
