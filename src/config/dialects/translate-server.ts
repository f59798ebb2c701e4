import { resolve } from 'node:path';
import { parse as parseDotenv } from 'dotenv';
import { isJsonObject, isList } from '../../base/json.js';
import type { KeyPath } from '../key-paths.js';
import { isFile } from '../read-sources.js';
import { readTextFile } from '../read-text-file.js';
import { flag, fromMilliseconds } from '../values.js';
import type { Environment } from '../variables.js';
import { IRRELEVANT, SERVER_ALIASES } from './aliases.js';
import { applyAliases, dissolve, dropWithoutEffect, moveOrJoin, under } from './apply-aliases.js';
import type { Dialect } from './dialect.js';
import type { Draft } from './draft.js';
import { translateForwarding, translateOAuth } from './translate-oauth.js';
import { WITHOUT_EFFECT } from './without-effect.js';

export interface TranslationContext {
  dialect: Dialect;
  env: Environment;
  workspace: string;
}

/** Where the dialect is unknown, a longer time-out is taken for milliseconds. */
const LONGEST_IN_SECONDS = 3600;
/** The `docker` command reads these itself, so the container's values cannot travel in its environment. */
const READ_BY_DOCKER = /^(PATH|HOME|DOCKER_(HOST|CONTEXT|CONFIG|CERT_PATH|TLS_VERIFY))$/;

/** Rewrites one entry of `mcp_servers` in our keys. */
export function translateServer(draft: Draft, server: KeyPath, context: TranslationContext): void {
  if (typeof draft.get([...server, 'transport']) === 'string')
    draft.move([...server, 'transport'], [...server, 'type']);
  applyAliases(draft, server, SERVER_ALIASES);
  for (const key of IRRELEVANT.serverKeys) draft.drop([...server, key]);
  for (const key of WITHOUT_EFFECT.serverKeys) dropWithoutEffect(draft, [...server, key]);
  for (const step of [
    toolFilter,
    timeout,
    auth,
    translateOAuth,
    translateForwarding,
    envFile,
    image,
    workingDirectory,
  ])
    step(draft, server, context);
  for (const section of ['transport', 'toolFilter', 'auth', 'client_header_forwarding'])
    dissolve(draft, server, section);
}

/** Costs only this server. One that is off anyway needs no warning. */
export function disableServer(draft: Draft, server: KeyPath, problem: string): void {
  if (flag.safeParse(draft.get([...server, 'enabled'])).data !== false)
    draft.warnings.push(`${problem} MCP server "${String(server.at(-1))}" is disabled until you provide it.`);
  draft.set(server, { enabled: false });
}

function toolFilter(draft: Draft, server: KeyPath): void {
  const path = under(server, 'toolFilter.mode');
  const written = draft.get(path) ?? 'include';
  const mode = typeof written === 'string' ? written.trim().toLowerCase() : '';
  if (mode === 'include' || mode === 'exclude')
    moveOrJoin(draft, under(server, 'toolFilter.tools'), [...server, `${mode}_tools`]);
  else draft.refuse(path, 'expected "include" or "exclude"');
  draft.drop(path);
}

function timeout(draft: Draft, server: KeyPath, { dialect }: TranslationContext): void {
  const path = [...server, 'timeout'];
  const value = draft.get(path);
  const isGuess = !dialect.timeUnit && Number(value) > LONGEST_IN_SECONDS;
  if (isGuess) draft.warn(path, `is over ${LONGEST_IN_SECONDS}, so it is read as milliseconds.`);
  if (value !== undefined && (isGuess || dialect.timeUnit === 'milliseconds'))
    draft.set(path, fromMilliseconds(value));
}

function auth(draft: Draft, server: KeyPath, { env }: TranslationContext): void {
  const [section, type, token, variable] = ['auth', 'auth.type', 'auth.token', 'auth.tokenEnvVar'].map(
    (key) => under(server, key),
  ) as [KeyPath, KeyPath, KeyPath, KeyPath];
  const written = draft.get(type) ?? 'none';
  const kind = typeof written === 'string' ? written.trim().toLowerCase() : '';
  if (kind === 'oauth2') {
    draft.move(section, [...server, 'oauth']);
    return draft.drop(under(server, 'oauth.type'));
  }
  if (!['bearer-token', 'bearer', 'none'].includes(kind))
    draft.refuse(type, 'expected "bearer-token" or "oauth2"');
  draft.drop(type);

  const name = draft.get(variable);
  const fromVariable = typeof name === 'string' && Object.hasOwn(env, name) ? env[name] : undefined;
  const value = fromVariable || draft.get(token);
  if (typeof value === 'string' && (value || !name)) {
    draft.move(fromVariable ? variable : token, under(server, 'headers.Authorization'), `Bearer ${value}`);
  } else if (typeof name === 'string') {
    const { place, key } = draft.originOf(variable);
    disableServer(draft, server, `${place}: ${key} needs the variable ${name}, which has no value.`);
  } else if (kind.startsWith('bearer')) {
    draft.refuse(section, 'expected "token" or "tokenEnvVar", as text in quotes');
  }
  for (const path of [token, variable]) draft.drop(path);
}

function envFile(draft: Draft, server: KeyPath, { workspace }: TranslationContext): void {
  const path = [...server, 'envFile'];
  const name = draft.get(path);
  if (name === undefined) return;
  const { place, key } = draft.originOf(path);
  const own = draft.get([...server, 'env']) ?? {};
  if (typeof name !== 'string') draft.refuse(path, 'expected text in quotes');
  else if (!isFile(resolve(workspace, name)))
    disableServer(draft, server, `${place}: ${key} names ${resolve(workspace, name)}, which is missing.`);
  else if (isJsonObject(own))
    draft.set([...server, 'env'], { ...parseDotenv(readTextFile(resolve(workspace, name))), ...own });
  draft.drop(path);
}

/** `-e NAME` makes Docker copy the value from its own environment, which keeps it out of the process list. */
function image(draft: Draft, server: KeyPath): void {
  const path = [...server, 'image'];
  const name = draft.get(path);
  if (name === undefined) return;
  if (draft.get([...server, 'command']) ?? draft.get([...server, 'url']))
    return draft.refuse(path, 'expected only one of "image", "command" and "url"');
  if (typeof name !== 'string' || name.startsWith('-')) return draft.refuse(path, "expected an image's name");

  const variables = draft.keysAt([...server, 'env']).flatMap((key) => {
    if (!READ_BY_DOCKER.test(key)) return ['-e', key];
    const value = String(draft.get([...server, 'env', key]));
    draft.drop([...server, 'env', key]);
    return ['-e', `${key}=${value}`];
  });
  const args = draft.get([...server, 'args']) ?? [];
  if (isList(args)) draft.set([...server, 'args'], ['run', '-i', '--rm', ...variables, name, ...args]);
  draft.move(path, [...server, 'command'], name && 'docker');
}

function workingDirectory(draft: Draft, server: KeyPath, { dialect, workspace }: TranslationContext): void {
  const cwd = draft.get([...server, 'cwd']) ?? '.';
  if (dialect.runsInWorkspace && draft.get([...server, 'command']) && typeof cwd === 'string')
    draft.set([...server, 'cwd'], resolve(workspace, cwd));
}
