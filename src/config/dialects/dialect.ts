import { basename, dirname } from 'node:path';
import { isJsonObject } from '../../base/json.js';
import { valueAt } from '../key-paths.js';

/** What the same text means differently from one program's file to another's. */
export interface Dialect {
  /** `$NAME` and `$$` count in the middle of a text. */
  bareVariables?: boolean;
  /** Of a server's `timeout`. Unset where the file does not show whose it is. */
  timeUnit?: 'seconds' | 'milliseconds';
  /** Local servers run in the workspace folder, not in the gateway's working directory. */
  runsInWorkspace?: boolean;
  /** Top-level keys that are the program's own settings. */
  ownSettings?: RegExp;
  /** Its own settings in sections whose names we use too, dotted. */
  ownKeys?: string[];
}

interface Row extends Dialect {
  /** Any one of these marks a file as this dialect: its path, a key, or a key of one of its servers. */
  path?: RegExp;
  keys?: string[];
  serverKeys?: string[];
}

const NATIVE: Dialect = { bareVariables: true, timeUnit: 'seconds' };

/** The first row that fits applies. */
const DIALECTS: Record<string, Row> = {
  'Toolspan and MCP-Bridge': { ...NATIVE, keys: ['mcp_servers'] },
  'VS Code': {
    keys: ['servers', 'mcp.servers'],
    runsInWorkspace: true,
    ownSettings: /^\[|\./,
  },
  Cline: {
    path: /cline_mcp_settings\.json$/,
    serverKeys: ['autoApprove', 'alwaysAllow', 'transportType'],
    timeUnit: 'seconds',
  },
  'Gemini CLI': {
    path: /\.gemini[/\\]settings\.json$/,
    keys: ['mcp.allowed', 'mcp.excluded', 'selectedAuthType', 'security.auth.selectedType'],
    serverKeys: ['httpUrl', 'trust', 'includeTools', 'excludeTools'],
    bareVariables: true,
    timeUnit: 'milliseconds',
    ownKeys: [
      ...['selectedType', 'enforcedType', 'useExternal'].map((key) => `security.auth.${key}`),
      ...[
        'folderTrust',
        'disableYoloMode',
        'enablePermanentToolApproval',
        'blockGitExtensions',
        'environmentVariableRedaction',
      ].map((key) => `security.${key}`),
      ...['sandbox', 'autoAccept', 'core', 'allowed', 'shell', 'useRipgrep'].map((key) => `tools.${key}`),
    ],
    ownSettings:
      /^(general|ui|ide|privacy|model|modelConfigs|context|advanced|experimental|output|hooks|extensions|agents|skills|theme|selectedAuthType|contextFileName|preferredEditor|checkpointing|usageStatisticsEnabled|useWriteTodos)$/,
  },
  'ollama-mcp-bridge': {
    path: /(^|[/\\])mcp-config\.json$/,
    serverKeys: ['toolFilter'],
    runsInWorkspace: true,
  },
  Cursor: { path: /\.cursor[/\\]mcp\.json$/, runsInWorkspace: true },
  'Claude Desktop, mcpo and the rest': { keys: ['mcpServers'] },
};

export function detectDialect(values: unknown, file: string | undefined): Dialect {
  const listed = valueAt(values, ['mcpServers']);
  const servers = isJsonObject(listed) ? Object.values(listed) : [];
  const has = (value: unknown, keys: string[] = []): boolean =>
    keys.some((key) => valueAt(value, key.split('.')) !== undefined);
  const fits = ({ path, keys, serverKeys }: Row): boolean =>
    Boolean(path?.test(file ?? '')) || has(values, keys) || servers.some((server) => has(server, serverKeys));
  return Object.values(DIALECTS).find(fits) ?? NATIVE;
}

/** The file's folder, or the project around an editor's settings folder. */
export function workspaceOf(file: string): string {
  const folder = dirname(file);
  return /^\.(vscode|cursor|gemini)$/.test(basename(folder)) ? dirname(folder) : folder;
}
