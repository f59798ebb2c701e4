import { installPackages } from '../../../__tests__/support/npm-packages.js';
import { installPythonPackagesWithout } from '../../../__tests__/support/python-packages.js';
import * as python from '../../../__tests__/support/python-peers.js';
import type { Rig } from '../rig/open-rig.js';
import { MODEL, SERVER } from '../script.js';
import type { Contender } from './contender.js';
import { launched } from './launched.js';

const VERSIONS = {
  portkey: '1.15.2',
  litellm: '1.113.5',
  mcpProxy: '6.7.19',
  supergateway: '4.0.0',
};

const PRODUCTION = { NODE_ENV: 'production' };
const onLoopback = (rig: Rig): string[] => ['--import', rig.program('loopback')];
const shellQuoted = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;

/** docs/performance.md lists these settings. */
export const PEERS: Contender[] = [
  {
    name: 'portkey',
    title: `Portkey ${VERSIONS.portkey}`,
    can: ['chat'],
    async install() {
      // From @hono/node-server 1.14.2 on its streams fail on immutable headers. node-ws has to match.
      const { folder } = await installPackages(
        `@portkey-ai/gateway@${VERSIONS.portkey}`,
        '@hono/node-server@1.14.1',
        '@hono/node-ws@1.2.0',
      );
      const main = `${folder}/node_modules/@portkey-ai/gateway/build/start-server.js`;
      return launched(({ rig, port, key, modelUrl }) => ({
        command: [process.execPath, ...onLoopback(rig), main, `--port=${port}`, '--headless'],
        env: PRODUCTION,
        headers: {
          authorization: `Bearer ${key}`,
          'x-portkey-provider': 'openai',
          'x-portkey-custom-host': modelUrl,
        },
      }));
    },
  },
  {
    name: 'litellm',
    title: `LiteLLM ${VERSIONS.litellm}`,
    can: ['chat', 'tools'],
    hasNoJit: true,
    async install() {
      const { bin } = await installPythonPackagesWithout(
        ['litellm-enterprise'],
        `litellm[proxy]==${VERSIONS.litellm}`,
      );
      return launched(({ port, key, modelUrl, mcpServer }) => ({
        command: [
          bin('litellm'),
          '--config=config.yaml',
          '--host=127.0.0.1',
          `--port=${port}`,
          '--num_workers=1',
        ],
        env: {
          LITELLM_MASTER_KEY: key,
          LITELLM_MODE: 'PRODUCTION',
          LITELLM_LOG: 'ERROR',
          LITELLM_ENABLE_MCP_STDIO: 'true',
          LITELLM_MCP_STDIO_EXTRA_COMMANDS: 'taskset',
          // Without this it starts the MCP server for every request, to list its tools.
          LITELLM_MCP_TOOLS_LIST_CACHE_TTL: '300',
          LITELLM_TELEMETRY_DISABLED: 'true',
          LITELLM_OFFLINE_MODE: 'true',
          LITELLM_DISABLE_LATEST_RELEASE_CHECK: 'true',
          LITELLM_LOCAL_MODEL_COST_MAP: 'True',
          LITELLM_LOCAL_ANTHROPIC_BETA_HEADERS: 'True',
          LITELLM_LOCAL_AUTOROUTER_PRESETS: 'True',
          LITELLM_LOCAL_BLOG_POSTS: 'True',
          LITELLM_LOCAL_POLICY_TEMPLATES: 'True',
        },
        files: {
          'config.yaml': {
            model_list: [
              {
                model_name: MODEL,
                litellm_params: { model: `openai/${MODEL}`, api_base: modelUrl, api_key: 'none' },
              },
            ],
            mcp_servers: { [SERVER]: { transport: 'stdio', ...mcpServer } },
            litellm_settings: { request_timeout: 600, json_logs: true },
          },
        },
        ready: { path: '/health/readiness' },
        addsTools: true,
        chatFields: {
          tools: [
            { type: 'mcp', server_label: 'litellm', server_url: 'litellm_proxy', require_approval: 'never' },
          ],
        },
      }));
    },
  },
  {
    name: 'mcp-bridge',
    title: `MCP-Bridge ${python.MCP_BRIDGE_VERSION}`,
    can: ['chat', 'tools'],
    hasNoJit: true,
    async install() {
      const { program, portFlag, env } = await python.installMcpBridge();
      return launched(({ port, modelUrl, mcpServer }) => ({
        command: [...program, portFlag, port],
        env,
        files: {
          'config.json': { inference_server: { base_url: modelUrl }, mcp_servers: { [SERVER]: mcpServer } },
        },
        ready: { path: `/mcp/servers/${SERVER}/status`, says: '"online":true' },
        addsTools: true,
      }));
    },
  },
  {
    name: 'mcpo',
    title: `mcpo ${python.MCPO_VERSION}`,
    can: ['openapi'],
    hasNoJit: true,
    async install() {
      const { program, portFlag } = await python.installMcpo();
      return launched(({ port, key, mcpServer }) => ({
        command: [...program, portFlag, port, '--api-key', key, '--config', 'config.json'],
        files: { 'config.json': { mcpServers: { [SERVER]: mcpServer } } },
      }));
    },
  },
  {
    name: 'mcp-proxy',
    title: `mcp-proxy ${VERSIONS.mcpProxy}`,
    can: ['sse', 'mcp'],
    async install() {
      const { bin } = await installPackages(`mcp-proxy@${VERSIONS.mcpProxy}`);
      return launched(({ port, key, mcpServer: { command, args } }) => ({
        command: [
          ...[process.execPath, bin('mcp-proxy'), '--host', '127.0.0.1', '--port', port, '--apiKey', key],
          ...['--no-eventStore', '--', command, ...args],
        ],
        env: PRODUCTION,
        headers: { 'x-api-key': key },
      }));
    },
  },
  {
    name: 'supergateway',
    title: `supergateway ${VERSIONS.supergateway}`,
    can: ['sse', 'mcp'],
    async install() {
      const { bin } = await installPackages(`supergateway@${VERSIONS.supergateway}`);
      return launched(({ rig, port, needs, mcpServer: { command, args } }) => ({
        command: [
          // By default it logs every message in full, and starts a server for each request to /mcp.
          ...[
            process.execPath,
            ...onLoopback(rig),
            bin('supergateway'),
            '--port',
            port,
            '--logLevel',
            'none',
          ],
          ...(needs === 'mcp' ? ['--outputTransport', 'streamableHttp', '--stateful'] : []),
          ...['--stdio', `exec ${[command, ...args].map(shellQuoted).join(' ')}`],
        ],
        env: PRODUCTION,
      }));
    },
  },
];
