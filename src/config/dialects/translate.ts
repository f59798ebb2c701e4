import { formatPath, isJsonObject, isList } from '../../base/json.js';
import type { ConfigDocument } from '../config-document.js';
import { mergeDocuments } from '../merge-documents.js';
import { nestedVariables } from '../nested-variables.js';
import { substituteVariables, type Environment, type UnsetVariable } from '../variables.js';
import { ALIASES, IRRELEVANT, SERVER_LISTS } from './aliases.js';
import { applyAliases, dissolve, dropWithoutEffect, under } from './apply-aliases.js';
import { detectDialect, workspaceOf } from './dialect.js';
import { Draft } from './draft.js';
import { references } from './references.js';
import { disableServer, translateServer } from './translate-server.js';
import { WITHOUT_EFFECT } from './without-effect.js';

/** Turns a config in any dialect into the native form, with its variables replaced. */
export function translate(
  document: ConfigDocument,
  { file, cwd, env }: { file: string | undefined; cwd: string; env: Environment },
): Draft {
  const dialect = detectDialect(document.values, file);
  const workspace = file ? workspaceOf(file) : cwd;
  const { value, unset } = substituteVariables(document.values, {
    bare: dialect.bareVariables ?? false,
    lookUp: references(document.values, env, workspace),
  });
  const substituted = { ...document, values: isJsonObject(value) ? value : {} };
  const { values, locate } = mergeDocuments(nestedVariables(env), substituted, 'replace');
  const draft = new Draft(values, locate);

  for (const key of draft.keysAt([])) if (dialect.ownSettings?.test(key)) draft.drop([key]);
  for (const key of [...IRRELEVANT.keys, ...(dialect.ownKeys ?? [])]) draft.drop(under([], key));
  for (const key of WITHOUT_EFFECT.keys) dropWithoutEffect(draft, under([], key));
  applyAliases(draft, [], ALIASES);
  gatherServers(draft);
  for (const name of draft.keysAt(['mcp_servers']))
    translateServer(draft, ['mcp_servers', name], { dialect, env, workspace });
  applyServerLists(draft);
  for (const section of ['llm', 'ollama', 'mcp']) dissolve(draft, [], section);
  reportUnset(draft, unset, locate);
  return draft;
}

function gatherServers(draft: Draft): void {
  for (const list of SERVER_LISTS.map((key) => under([], key))) {
    if (draft.get(list) !== undefined && !isJsonObject(draft.get(list)))
      draft.refuse(list, 'expected an object in { }');
    for (const name of draft.keysAt(list)) draft.move([...list, name], ['mcp_servers', name]);
    draft.drop(list);
  }
}

/** Gemini CLI switches servers off from outside their entries. */
function applyServerLists(draft: Draft): void {
  for (const key of ['allowed', 'excluded']) {
    const names = draft.get(['mcp', key]);
    if (isList(names)) {
      const isOff = (name: string): boolean => names.includes(name) === (key === 'excluded');
      for (const name of draft.keysAt(['mcp_servers']).filter(isOff))
        draft.set(['mcp_servers', name, 'enabled'], false);
    } else if (names !== undefined) {
      draft.refuse(['mcp', key], 'expected a list in [ ]');
    }
    draft.drop(['mcp', key]);
  }
}

/** An unset variable costs only the MCP server that needs it; anywhere else it stops start-up. */
function reportUnset(draft: Draft, unset: UnsetVariable[], locate: ConfigDocument['locate']): void {
  const byServer = new Map<string, string[]>();
  for (const { name, path } of unset) {
    const [section, server] = draft.destinationOf(path) ?? [];
    const problem = `${locate(path)}: ${formatPath(path)} needs the variable ${name}, which has no value.`;
    if (section === 'mcp_servers' && typeof server === 'string')
      byServer.set(server, [...(byServer.get(server) ?? []), problem]);
    else if (section !== undefined) draft.errors.push(`${problem} Set it in the environment or in .env.`);
  }
  for (const [server, problems] of byServer)
    disableServer(draft, ['mcp_servers', server], problems.join(' '));
}
