import { valueAt } from '../key-paths.js';
import { apiBaseUrl, ollamaBaseUrl } from '../providers.js';
import { flag } from '../values.js';

/** Another program's key and ours, dotted. `convert` leaves a bad value as it is, for the schema to report. */
export interface Alias {
  from: string;
  to: string;
  convert?: (value: unknown, section: unknown) => unknown;
  /** Another key of ours, and the value that it gets when this one is present. */
  implies?: [key: string, value: string];
}

const ifText =
  (convert: (text: string, section: unknown) => unknown): Alias['convert'] =>
  (value, section) =>
    typeof value === 'string' && value ? convert(value, section) : value;

const negate = (value: unknown): unknown => (flag.safeParse(value).success ? !flag.parse(value) : value);

const TRANSPORTS = new Map([
  ['streamablehttp', 'http'],
  ['httpstreamable', 'http'],
  ['httpsse', 'sse'],
]);

export const transportName = (name: string): string =>
  TRANSPORTS.get(name.toLowerCase().replace(/[-_ ]/g, '')) ?? name.toLowerCase();

const IS_OLLAMA: Alias['implies'] = ['inference_server.provider', 'ollama'];

export const SERVER_LISTS = ['mcpServers', 'servers', 'mcp.servers'];

export const ALIASES: Alias[] = [
  {
    from: 'llm.baseUrl',
    to: 'inference_server.base_url',
    convert: ifText((url, root) => apiBaseUrl(url, valueAt(root, ['llm', 'provider']))),
  },
  { from: 'llm.provider', to: 'inference_server.provider' },
  { from: 'llm.apiKey', to: 'inference_server.api_key' },
  { from: 'llm.model', to: 'defaults.model' },
  { from: 'llm.temperature', to: 'defaults.temperature' },
  { from: 'llm.maxTokens', to: 'defaults.max_tokens' },
  { from: 'llm.systemPrompt', to: 'system_prompt' },
  {
    from: 'ollama.baseUrl',
    to: 'inference_server.base_url',
    convert: ifText(ollamaBaseUrl),
    implies: IS_OLLAMA,
  },
  { from: 'ollama.model', to: 'defaults.model', implies: IS_OLLAMA },
  { from: 'ollama.temperature', to: 'defaults.temperature' },
  { from: 'ollama.systemPrompt', to: 'system_prompt' },
  { from: 'systemPrompt', to: 'system_prompt' },
  { from: 'defaultMCPServer', to: 'tools.default_server' },
];

export const SERVER_ALIASES: Alias[] = [
  ...['type', 'command', 'args', 'env', 'cwd', 'url', 'headers'].map((to) => ({
    from: `transport.${to}`,
    to,
  })),
  { from: 'transportType', to: 'type' },
  { from: 'type', to: 'type', convert: ifText(transportName) },
  { from: 'baseUrl', to: 'url' },
  { from: 'serverUrl', to: 'url' },
  { from: 'httpUrl', to: 'url', implies: ['type', 'http'] },
  { from: 'disabled', to: 'enabled', convert: negate },
  { from: 'allowedDirectory', to: 'cwd' },
  { from: 'includeTools', to: 'include_tools' },
  { from: 'excludeTools', to: 'exclude_tools' },
  { from: 'disabledTools', to: 'exclude_tools' },
  { from: 'disabled_tools', to: 'exclude_tools' },
];

/** Keys that take more than a rename: see translate.ts and translate-server.ts. */
export const OTHER_KEYS = ['mcp.allowed', 'mcp.excluded'];
export const OTHER_SERVER_KEYS = [
  ...['image', 'envFile', 'toolFilter.mode', 'toolFilter.tools'],
  ...['auth.type', 'auth.token', 'auth.tokenEnvVar'],
  ...['client_header_forwarding.whitelist', 'client_header_forwarding.blacklist'],
];

/** These mean nothing to a gateway, and load in silence. */
export const IRRELEVANT = {
  keys: [...['inputs', 'mcp.inputs', 'sandbox', 'globalShortcut', 'preferences', 'logging.log_server_pings']],
  serverKeys: [
    ...[
      'autoApprove',
      'alwaysAllow',
      'trust',
      'description',
      'name',
      'metadata',
      'dev',
      'gallery',
      'version',
    ],
    ...['encoding', 'encoding_error_handler', 'container_name'],
  ],
};
