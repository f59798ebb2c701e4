import { join } from 'node:path';
import { ROOT } from './files.js';

const node = (script: string, ...args: string[]) => ({
  command: process.execPath,
  args: [join(ROOT, script), ...args],
});

/** Entries for `mcp_servers`. */
export const filesystemServer = (folder: string) =>
  node('node_modules/@modelcontextprotocol/server-filesystem/dist/index.js', folder);
export const everythingServer = () =>
  node('node_modules/@modelcontextprotocol/server-everything/dist/index.js', 'stdio');

/** Our own server, with tools that fail on request. With `toolsFile`, it lists that JSON array instead. */
export const fixtureServer = (toolsFile?: string) =>
  node('__tests__/fixtures/tool-server.mjs', ...(toolsFile ? [toolsFile] : []));
