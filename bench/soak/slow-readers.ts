import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../__tests__/support/until.js';
import { chat, Client, rpc, type McpSession } from './client.js';
import { FLOOD_MB } from './start-model.js';
import type { Rig } from './start-rig.js';

/** Asks for a flood and reads none of it. Settles once the gateway has taken all that it will. */
type SlowReader = (client: Client, rig: Rig) => Promise<void>;

const chatReader =
  (path: string): SlowReader =>
  async (client, { model }) => {
    await client.open(path, chat('flood', true));
    for (let taken = -1; taken !== model.flooded(); await sleep(500)) taken = model.flooded();
  };

const mcpReader =
  (open: (client: Client) => Promise<McpSession>): SlowReader =>
  async (client) => {
    const floods = (): Promise<string> => client.expect('', '/tools/floods', {});
    const before = await floods();
    const { path, headers } = await open(client);
    const params = { name: 'flood', arguments: { megabytes: FLOOD_MB }, _meta: { progressToken: 1 } };
    await client.open(path, rpc('tools/call', params, 1), headers);
    await until(async () => (await floods()) !== before, 60_000);
  };

export const SLOW_READERS = {
  '/v1/chat/completions': chatReader('/v1/chat/completions'),
  '/api/chat': chatReader('/api/chat'),
  '/sse': mcpReader((client) => client.openSse()),
  '/mcp': mcpReader((client) => client.openHttp()),
};

/** By how many megabytes the heap has grown while a client does not read. */
export async function heapGrowth(rig: Rig, door: keyof typeof SLOW_READERS): Promise<number> {
  const client = new Client(rig.url);
  await client.expect('ready', '/tools/echo', { text: 'ready' });
  const before = await rig.measure();
  await SLOW_READERS[door](client, rig);
  const during = await rig.measure();
  client.disconnect();
  return during.heapMb - before.heapMb;
}
