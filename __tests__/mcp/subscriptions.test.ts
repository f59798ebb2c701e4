import { fullServer } from '../support/full-server.js';
import { startGateway } from '../support/gateway.js';
import { relayClient } from '../support/relay-client.js';
import { until } from '../support/until.js';

const URI = 'test://watched-resource';

test('clients share one subscription, which ends when the last of them leaves', async () => {
  const { url } = await startGateway({ mcp_servers: { full: await fullServer('legacy') } });
  const [session, stream] = [
    await relayClient(`${url}/sse`),
    await relayClient(`${url}/mcp`, { era: 'modern' }),
  ];
  await session.subscribe(URI);
  const unsubscribe = await stream.subscribe(URI);

  await session.client.close();
  expect(await stream.call('subscriptions')).toBe(`+${URI}`);
  await unsubscribe();

  await until(async () => (await stream.call('subscriptions')) === `+${URI} -${URI}`);
});

test.each(['legacy', 'modern'] as const)(
  'a subscription is renewed when a %s server comes back',
  async (era) => {
    const { url } = await startGateway({ mcp_servers: { full: await fullServer(era) } });
    const { subscribe, call, heard } = await relayClient(`${url}/sse`);
    await subscribe(URI);

    await call('exit');
    await until(() => heard.updates.length === 1);
    await call('touch', { uri: URI });
    await until(() => heard.updates.length === 2);

    expect(heard.updates).toEqual([URI, URI]);
  },
);
