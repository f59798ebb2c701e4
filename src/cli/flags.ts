import { ollamaBaseUrl } from '../config/providers.js';

export interface Flag {
  /** As Commander takes it. */
  usage: string;
  help: string;
  /** The config key that it sets, dotted. Flags without one are read in load-from-flags.ts. */
  key?: string;
  read?: (text: string) => unknown;
  repeats?: boolean;
  hidden?: boolean;
}

/** Ours, mcpo's and ollama-mcp-bridge's, under the headings that --help shows. */
export const FLAGS: Record<string, Flag[]> = {
  'Options:': [
    { usage: '-c, --config <file>', help: 'config file (default: ./config.json or another usual name)' },
    { usage: '--hot-reload', help: "apply edits to the config's MCP servers and keys, as SIGHUP does" },
    { usage: '--reload', help: 'the same as --hot-reload', hidden: true },
    { usage: '--host <host>', help: 'address to listen on (default: 127.0.0.1)', key: 'network.host' },
    {
      usage: '-p, --port <port>',
      help: 'port to listen on; 0 picks a free one (default: 8000)',
      key: 'network.port',
    },
    {
      usage: '--log-level <level>',
      help: 'debug, info, warn, error or silent (default: info)',
      key: 'logging.log_level',
    },
  ],
  'Access:': [
    { usage: '-k, --api-key <key>', help: 'key that callers must send', key: 'api_key' },
    {
      usage: '--strict-auth',
      help: 'ask for the key on documentation pages too',
      key: 'security.auth.strict',
    },
    {
      usage: '--cors-allow-origins <origin>',
      help: 'browser origin to accept; repeats',
      key: 'security.CORS.allow_origins',
      repeats: true,
    },
    {
      usage: '-t, --ssl-certfile <file>',
      help: 'serve HTTPS with this certificate',
      key: 'network.tls.cert_file',
    },
    { usage: '-K, --ssl-keyfile <file>', help: "the certificate's private key", key: 'network.tls.key_file' },
  ],
  'Model server:': [
    {
      usage: '--ollama-url <url>',
      help: 'use the Ollama at this URL',
      key: 'inference_server.base_url',
      read: ollamaBaseUrl,
    },
    { usage: '--upstream-header <header>', help: '"Name: value" to send to it; repeats', repeats: true },
    {
      usage: '--max-tool-rounds <count>',
      help: 'tool rounds in one reply (default: 20)',
      key: 'tools.max_rounds',
    },
    { usage: '--system-prompt <text>', help: 'for chats that have none', key: 'system_prompt' },
  ],
  'MCP servers:': [
    { usage: '-e, --env <NAME=value>', help: 'variable for every local server; repeats', repeats: true },
    { usage: '--env-path <file>', help: 'file of such variables' },
    { usage: '--type <transport>', help: 'of the server after --: stdio, http or sse (default: detected)' },
    { usage: '--server-type <transport>', help: 'the same as --type', hidden: true },
    { usage: '-H, --header <json>', help: 'headers for the URL after --' },
  ],
  'OpenAPI:': [
    { usage: '-n, --name <title>', help: "the document's title", key: 'openapi.title' },
    { usage: '-d, --description <text>', help: 'its description', key: 'openapi.description' },
    { usage: '-v, --api-version <version>', help: 'its version', key: 'openapi.version' },
    { usage: '--path-prefix <path>', help: "where each server's routes are", key: 'network.path_prefix' },
    {
      usage: '--root-path <path>',
      help: 'what a proxy in front strips from each path',
      key: 'network.root_path',
    },
  ],
};

export const longName = ({ usage }: Flag): string => /--[^ ]+/.exec(usage)?.[0] ?? usage;
