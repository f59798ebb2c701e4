import { VERSION } from '../base/package-info.js';
import { modelServersOf } from '../config/model-servers.js';
import type { Config } from '../config/schema.js';
import { Keyring } from '../tools/keyring.js';

/** What to paste into each kind of client, and what the gateway was started with. */
export function banner({ url, config, sources }: { url: string; config: Config; sources: string[] }): string {
  const models = modelServersOf(config).map(([, { base_url }]) => new URL(base_url));
  const sections = [
    [
      ['OpenAI base URL', `${url}/v1`],
      ['MCP over SSE', `${url}/mcp-server/sse`],
      ['MCP over HTTP', `${url}/mcp`],
      ['OpenAPI tool server', `${url}/openapi.json`],
      ['Console', `${url}/`],
      ['Try the tools', `${url}/docs`],
    ],
    [
      ['Config', sources.join(' + ') || 'none (defaults and environment)'],
      ...models.map(({ origin, pathname }) => ['Model server', origin + pathname]),
      ['MCP servers', Object.keys(config.mcp_servers).join(', ') || 'none yet: add them under "mcp_servers"'],
      ['Gadget registry', config.registry.enabled ? `${url}/gadgets` : 'off'],
      ['API key', new Keyring(config).isEmpty ? 'not required' : 'required'],
    ],
  ];
  const blocks = sections.map((rows) =>
    rows.map(([label = '', value = '']) => `  ${label.padEnd(21)}${value}\n`).join(''),
  );
  return `\nToolspan ${VERSION} is listening on ${url}\n\n${blocks.join('\n')}\n`;
}
