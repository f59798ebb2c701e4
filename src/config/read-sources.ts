import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf, StartupError } from '../base/errors.js';
import { parseDocument, type ConfigDocument } from './config-document.js';
import { mergeDocuments } from './merge-documents.js';
import { decodeText, readTextFile } from './read-text-file.js';
import type { Environment } from './variables.js';

/** Ours and MCP-Bridge's, then the names that other bridges and editors use. */
const FILE_NAMES = [
  'config.json',
  'mcp-config.json',
  'servers_config.json',
  'bridge_config.json',
  'mcp.json',
];

const FILE_VARIABLE = 'MCP_BRIDGE__CONFIG__FILE';
const URL_VARIABLE = 'MCP_BRIDGE__CONFIG__HTTP_URL';
const JSON_VARIABLE = 'MCP_BRIDGE__CONFIG__JSON';
const FETCH_TIMEOUT_S = 10;
const MAX_FETCHED_MB = 5;

export interface Sources {
  file: string | undefined;
  /** The file's path and the variables that gave a config, in the order of merging. */
  names: string[];
  document: ConfigDocument | undefined;
}

/** The file, the URL and the inline JSON, merged in that order. */
export async function readSources(
  named: string | undefined,
  cwd: string,
  env: Environment,
): Promise<Sources> {
  const [fromEnv, url, json] = [FILE_VARIABLE, URL_VARIABLE, JSON_VARIABLE].map(
    (name) => env[name]?.trim() || undefined,
  );
  const wanted = named ?? fromEnv;
  const file =
    wanted === undefined ? FILE_NAMES.map((name) => resolve(cwd, name)).find(isFile) : resolve(cwd, wanted);

  const texts = new Map<string, string>();
  if (file) texts.set(file, readTextFile(file));
  if (url) texts.set(URL_VARIABLE, await fetchText(url));
  if (json) texts.set(JSON_VARIABLE, json);

  const [first, ...rest] = [...texts].map(([name, text]) => parseDocument(name, text));
  const document = first && rest.reduce((all, next) => mergeDocuments(all, next, 'join'), first);
  return { file, names: [...texts.keys()], document };
}

/** A folder does not count: `.env` is also a common name for a Python environment. */
export function isFile(path: string): boolean {
  return existsSync(path) && !statSync(path).isDirectory();
}

/** Its errors name the variable and not the URL, which may hold a token. */
async function fetchText(text: string): Promise<string> {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text))
    throw new StartupError(`${URL_VARIABLE}: expected a URL that begins with http:// or https://`);
  const url = new URL(text);
  const signal = AbortSignal.timeout(FETCH_TIMEOUT_S * 1000);
  const chunks: Uint8Array[] = [];
  try {
    // `fetch` refuses credentials in a URL.
    const login = decodeURIComponent(`${url.username}:${url.password}`);
    const headers: Record<string, string> =
      login === ':' ? {} : { authorization: `Basic ${Buffer.from(login).toString('base64')}` };
    url.username = url.password = '';
    const response = await fetch(url, { headers, signal });
    if (!response.ok) {
      await response.body?.cancel();
      throw new Error(`it answered HTTP ${response.status}`);
    }
    let size = 0;
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      if ((size += chunk.length) > MAX_FETCHED_MB * 2 ** 20)
        throw new Error(`it is larger than ${MAX_FETCHED_MB} MB`);
      chunks.push(chunk);
    }
  } catch (error) {
    const reason = signal.aborted ? `it took more than ${FETCH_TIMEOUT_S} s` : messageOf(error);
    throw new StartupError(`${URL_VARIABLE}: the config could not be fetched from ${url.host}: ${reason}.`);
  }
  return decodeText(URL_VARIABLE, Buffer.concat(chunks));
}
