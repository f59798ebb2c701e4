import { json } from 'node:stream/consumers';
import { ask } from '../support/chat.js';
import { serveToolspan } from '../support/command.js';
import { tempFolder } from '../support/files.js';
import { openAiClient } from '../support/gateway.js';
import { closedPort, serveHttp } from '../support/http.js';
import { fixtureServer } from '../support/servers.js';

const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736';

async function chatWith(telemetry: object, env = {}) {
  const run = await serveToolspan([], {
    cwd: tempFolder({ 'config.json': { telemetry, mcp_servers: { up: fixtureServer() } } }),
    env,
  });
  run.model.script({ calls: [{ name: 'echo', args: { text: 'private' } }] }, { text: 'private' });
  const { text } = await ask(
    openAiClient(run.url),
    'streamed',
    {},
    { headers: { traceparent: `00-${TRACE}-00f067aa0ba902b7-01` } },
  );
  run.child.kill('SIGTERM');
  return { ...run, text, code: await run.exited };
}

test("a chat's spans reach the collector in the caller's trace, with no text of the chat", async () => {
  const exports = [];
  const collector = await serveHttp(async (req, res) => res.end('{}', void exports.push(await json(req))));
  const { model } = await chatWith({
    enabled: true,
    service_name: 'mine',
    otel_endpoint: `${collector.url}/v1/traces`,
  });

  const spans = exports.flatMap(({ resourceSpans }) => resourceSpans[0].scopeSpans[0].spans);
  const nameOf = (id) => spans.find(({ spanId }) => spanId === id)?.name ?? id;
  expect(spans.map(({ name, parentSpanId }) => `${nameOf(parentSpanId)} > ${name}`).sort()).toEqual([
    '00f067aa0ba902b7 > POST /v1/chat/completions',
    'POST /v1/chat/completions > chat scripted',
    'POST /v1/chat/completions > execute_tool echo',
    'chat scripted > model round',
    'chat scripted > model round',
  ]);
  expect(new Set(spans.map(({ traceId }) => traceId))).toEqual(new Set([TRACE]));
  expect(spans.every((span) => Math.abs(span.startTimeUnixNano / 1e6 - Date.now()) < 600_000)).toBe(true);
  expect(model.requests[0].headers.traceparent).toContain(TRACE);
  expect(JSON.stringify(exports)).toContain('"mine"');
  expect(JSON.stringify(exports)).not.toContain('private');
});

test('a collector that is down costs neither the chat nor the shutdown', async () => {
  expect(
    await chatWith({ enabled: true, otel_endpoint: `http://127.0.0.1:${await closedPort()}/v1/traces` }),
  ).toMatchObject({ text: 'private', code: 0 });
});

test('OpenTelemetry is not loaded unless it is enabled', async () => {
  const { output } = await chatWith({ enabled: false }, { NODE_DEBUG: 'module' });
  expect(output.stderr).toContain('prom-client');
  expect(output.stderr).not.toContain('@opentelemetry/sdk');
});
