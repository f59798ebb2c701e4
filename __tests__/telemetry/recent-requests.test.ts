import { execFileSync } from 'node:child_process';
import { ask, user } from '../support/chat.js';
import { ROOT } from '../support/files.js';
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

test('the start of a huge text is kept without the rest of it', () => {
  const script = `
    import { RecentRequests } from './dist/telemetry/recent-requests.js';
    const recent = new RecentRequests({ keepsText: true, nameOf: String, redact: String });
    for (let at = 0; at < 40; at++) {
      const request = { signal: new AbortController().signal, callerId: 'me' };
      const text = JSON.stringify([at, 'x'.repeat(2e6)]);
      const period = { started: 0, ended: 1 };
      recent.callEnded(request, { ...period, outcome: 'ok', args: { text }, result: { content: [{ type: 'text', text }] } });
      recent.requestEnded(request, { ...period, method: 'POST', path: '/', failure: text });
    }
    gc();
    console.log(JSON.stringify([process.memoryUsage().heapUsed, recent.list().length]));`;
  const args = ['--expose-gc', '--input-type=module', '--eval', script];
  const [bytes, kept] = JSON.parse(execFileSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' }));
  expect(kept).toBe(40);
  expect(bytes).toBeLessThan(40e6);
});
