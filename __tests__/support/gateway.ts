import { Writable } from 'node:stream';
import OpenAI from 'openai';
import { createGateway, type ConfigInput, type GatewayOptions } from '../../src/index.js';
import { onCleanup } from './cleanup.js';
import { send } from './http.js';
import { startModel } from './scripted-model.js';

export type TestGateway = Awaited<ReturnType<typeof startGateway>>;

/** A gateway in this process, on a loopback port, with a scripted model and a store of its own. */
export async function startGateway(
  config: ConfigInput = {},
  options: GatewayOptions & { waitForServers?: boolean } = {},
) {
  const model = await startModel();
  const logs: Record<string, unknown>[] = [];
  const logStream = new Writable({
    write(line, _encoding, done) {
      logs.push(
        ...line
          .toString()
          .split('\n')
          .filter(Boolean)
          .map((text) => JSON.parse(text)),
      );
      done();
    },
  });
  const gateway = await createGateway(
    {
      storage: { url: ':memory:' },
      ...config,
      inference_server: { base_url: model.url, ...config.inference_server },
      network: { port: 0, drain_timeout: 0, ...config.network },
    },
    { logStream, env: { PATH: process.env.PATH }, ...options },
  );
  onCleanup(() => gateway.close());
  const url = await gateway.listen();
  if (options.waitForServers ?? true) await gateway.ready;

  const headers = config.api_key ? { authorization: `Bearer ${config.api_key}` } : {};
  return {
    gateway,
    url,
    model,
    logs,
    openai: openAiClient(url, config.api_key),
    /** GET, or POST when there is a body; with the `api_key`, if there is one. */
    send: (path: string, body?: unknown, init: RequestInit = {}) =>
      send(url + path, body, { ...init, headers: { ...headers, ...init.headers } }),
  };
}

export const openAiClient = (url: string, apiKey = 'unused') =>
  new OpenAI({ baseURL: `${url}/v1`, apiKey, maxRetries: 0 });
