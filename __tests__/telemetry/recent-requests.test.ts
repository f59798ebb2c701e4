import { ask, user } from '../support/chat.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { connectMcp } from '../support/mcp-clients.js';
import { fixtureServer } from '../support/servers.js';

const recent = async ({ send }: TestGateway) => (await send('/admin/requests')).body.requests;

test.each([false, true])(
  'chats and calls from every door are kept; with message_text %s',
  async (message_text) => {
    const gateway = await startGateway({
      api_key: 'some-key',
      logging: { message_text },
      mcp_servers: { own: fixtureServer() },
    });
    gateway.model.script(
      { calls: [{ name: 'echo', args: { text: 'private some-key' } }, { name: 'absent' }] },
      { text: 'private' },
    );
    await ask(gateway.openai, 'streamed', { messages: [user('private')] });
    await (await connectMcp(`${gateway.url}/sse?key=some-key`)).call('echo', { text: 'private' });
    await gateway.send('/tools/echo', {}, { headers: { authorization: 'Bearer wrong' } });

    const requests = await recent(gateway);
    expect(requests).toMatchObject([
      { door: 'POST /tools/echo', caller: 'no valid key', status: 401, outcome: 'error' },
      { door: 'MCP', caller: 'api_key', steps: [{ tool: 'echo', outcome: 'ok' }] },
      {
        outcome: 'stop',
        chat: { model: 'scripted', notes: [expect.stringContaining('does not have: absent')] },
        steps: [
          { kind: 'call' },
          { offered: expect.arrayContaining(['echo']), called: ['echo', 'absent'] },
          { called: [] },
        ],
      },
    ]);
    expect(JSON.stringify(requests).includes('private')).toBe(message_text);
    expect(JSON.stringify(requests)).not.toContain('some-key');
  },
);

test('only the last 200 are kept', async () => {
  const gateway = await startGateway({ mcp_servers: { own: fixtureServer() } });
  for (let at = 0; at < 205; at++) await gateway.send('/tools/echo', { text: 'x' });
  const requests = await recent(gateway);
  expect([requests.length, requests[0].number]).toEqual([200, 205]);
});
