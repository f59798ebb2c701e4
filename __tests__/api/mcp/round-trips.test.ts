import { CLIENT_CAPABILITIES_META_KEY, PROTOCOL_VERSION_META_KEY } from '@modelcontextprotocol/client';
import { fullServer } from '../../support/full-server.js';
import { startGateway, type TestGateway } from '../../support/gateway.js';

const [OURS, THEIRS] = ['our-key-1234', 'their-key-1234'];
const TOOL = 'test_input_required_result_elicitation';
const inputResponses = { user_name: { action: 'accept', content: { name: 'Ada' } } };

const start = async (network = {}) =>
  startGateway({
    mcp_servers: { full: await fullServer('modern') },
    security: { auth: { enabled: true, api_keys: [{ key: OURS }, { key: THEIRS }] } },
    network,
  });

/** One round trip, as a 2026-07-28 client makes it. */
async function leg({ send }: TestGateway, params = {}, headers = {}) {
  const _meta = {
    [PROTOCOL_VERSION_META_KEY]: '2026-07-28',
    [CLIENT_CAPABILITIES_META_KEY]: { elicitation: { form: {} } },
  };
  const message = { jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name: TOOL, _meta, ...params } };
  const { body } = await send('/mcp', message, {
    headers: {
      authorization: `Bearer ${OURS}`,
      accept: 'application/json, text/event-stream',
      'mcp-protocol-version': '2026-07-28',
      'mcp-method': 'tools/call',
      'mcp-name': message.params.name,
      ...headers,
    },
  });
  return body;
}

describe('a gateway with two keys', () => {
  let gateway: TestGateway;
  beforeAll(async () => void (gateway = await start()));

  test('takes a request state once, unchanged, from the same key and for the same request', async () => {
    const { requestState } = (await leg(gateway)).result;
    const retry = { requestState, inputResponses };

    const refused = [
      await leg(gateway, retry, { authorization: `Bearer ${THEIRS}` }),
      await leg(gateway, { ...retry, requestState: `${requestState}x` }),
      await leg(gateway, { ...retry, arguments: { other: true } }),
      await leg(gateway, { ...retry, name: 'test_simple_text' }),
    ];
    const { result } = await leg(gateway, retry);
    refused.push(await leg(gateway, retry));

    expect(JSON.parse(result.content[0].text)).toEqual(inputResponses);
    expect(refused.map(({ error }) => error.code)).toEqual(Array(5).fill(-32602));
  });

  test('asks again when an answer is malformed', async () => {
    const { requestState, inputRequests } = (await leg(gateway)).result;

    const { result } = await leg(gateway, {
      requestState,
      inputResponses: { user_name: { action: 'maybe' } },
    });

    expect(result).toMatchObject({ resultType: 'input_required', inputRequests });
  });

  test('refuses a header that contradicts its argument', async () => {
    const call = { name: 'region', arguments: { region: 'north' } };

    expect((await leg(gateway, call, { 'mcp-param-region': 'south' })).error.code).toBe(-32020);
    expect((await leg(gateway, call, { 'mcp-param-region': 'north' })).result.resultType).toBe('complete');
  });
});

test('only so many requests may wait for answers', async () => {
  const gateway = await start({ max_sessions: 1 });

  await leg(gateway);

  expect((await leg(gateway)).error.message).toContain('network.max_sessions');
});
