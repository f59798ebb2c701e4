import { CallError } from '../../src/tools/call-error.js';
import { startGateway } from '../support/gateway.js';
import { connectMcp } from '../support/mcp-clients.js';

const source = (overrides = {}, annotations = {}) => ({
  name: 'own',
  tools: [{ name: 'act', inputSchema: { type: 'object' }, annotations }],
  start: async () => undefined,
  status: () => ({ state: 'connected' }),
  call: async () => ({ content: [{ type: 'text', text: 'acted' }] }),
  close: async () => undefined,
  ...overrides,
});

async function act(sources, config = {}) {
  const { url, logs } = await startGateway(config, { sources });
  const { content, isError } = await (await connectMcp(`${url}/mcp`)).call('act');
  return { text: content[0].text, isError, logs };
}

test.each([
  ['undelivered', {}, 3],
  ['interrupted', {}, 1],
  ['interrupted', { readOnlyHint: true }, 3],
  ['interrupted', { idempotentHint: true }, 3],
  ['rejected', { readOnlyHint: true }, 1],
  ['unavailable', { readOnlyHint: true }, 1],
] as const)(
  'a call that is %s, to a tool marked %j, is tried %d times',
  async (failure, annotations, times) => {
    let tries = 0;
    const call = () => Promise.reject(new CallError(failure, `Try ${++tries} failed.`));
    expect(await act([source({ call }, annotations)])).toMatchObject({
      isError: true,
      text: `Try ${times} failed.`,
    });
  },
);

test('a call ends at the time-out even if its source ignores the signal', async () => {
  const { text } = await act([source({ call: () => new Promise(() => undefined) })], {
    tools: { timeout: 0.05 },
  });
  expect(text).toContain('timed out after 0.05 s');
});

test('what a source throws becomes an error result, with no secret in it', async () => {
  const call = () => Promise.reject(new Error('Refused: sk-model-key-1234'));
  const { text, isError } = await act([source({ call })], {
    inference_server: { api_key: 'sk-model-key-1234' },
  });
  expect(isError).toBe(true);
  expect(text).toMatch(/^Refused: (?!sk-model)/);
});

test('a source that throws at the start is logged, and costs the others nothing', async () => {
  const broken = source({ name: 'broken', tools: [], start: () => Promise.reject(new Error('no disk')) });
  const { text, logs } = await act([broken, source()]);
  expect(text).toBe('acted');
  expect(logs).toContainEqual(
    expect.objectContaining({ level: 'error', message: expect.stringContaining('no disk') }),
  );
  expect(logs).toContainEqual(expect.objectContaining({ server: 'own', tool: 'act', outcome: 'ok' }));
});
