import { randomUUID } from 'node:crypto';
import type { Server } from 'node:http';
import type { Readable, Writable } from 'node:stream';
import { createServer } from './api/create-server.js';
import { Drain } from './api/guards/drain.js';
import { Keys } from './api/guards/keys.js';
import { listen } from './api/listen.js';
import { Log } from './base/log.js';
import { deferred, settlesWithin } from './base/wait.js';
import { Conversations } from './chat/conversations.js';
import { HandOffs } from './chat/hand-offs.js';
import { ingestModel } from './chat/ingest-model.js';
import { Memories } from './chat/memories.js';
import { createSampler } from './chat/create-sampler.js';
import { Selector } from './chat/selection/selector.js';
import { ToolLoop } from './chat/tool-loop.js';
import { checkSourceNames } from './config/check-source-names.js';
import { DEFAULT_BASE_URL } from './config/model-schema.js';
import { parseConfig } from './config/parse-config.js';
import { Secrets } from './config/redactor.js';
import type { Config, ConfigInput } from './config/schema.js';
import type { Environment } from './config/variables.js';
import { Servers } from './mcp/servers.js';
import { Models } from './models/routing/models.js';
import { RegistrySource } from './registry/registry-source.js';
import { Reloader } from './reloader.js';
import { openStore } from './store/open-store.js';
import { joinReplicas } from './store/replicas/join-replicas.js';
import { observeLoop } from './telemetry/observe-loop.js';
import { startTelemetry } from './telemetry/start-telemetry.js';
import { Catalog } from './tools/catalog.js';
import { Keyring } from './tools/keyring.js';
import type { ToolSource } from './tools/source.js';

export interface GatewayOptions {
  /** Tools of your own, served beside those of the MCP servers. */
  sources?: ToolSource[];
  /** What the MCP servers' environments are made from. Default: `process.env`. */
  env?: Environment;
  /** Where the log goes. Default: `process.stderr`. */
  logStream?: Writable;
}

export interface Gateway {
  readonly config: Config;
  readonly server: Server;
  readonly log: Log;
  /** Settles once each MCP server has had its first try, or 30 s after `listen()`. */
  readonly ready: Promise<void>;
  /** Opens the port, starts the MCP servers, and returns the gateway's URL. */
  listen(): Promise<string>;
  /** In place of `listen()`: starts the MCP servers, and serves one MCP client until its input ends. */
  serveStdio(input: Readable, output: Writable): Promise<void>;
  /** Applies another config's MCP servers and keys. One that is not valid is refused with a `StartupError`. */
  reload(config: ConfigInput, env?: Environment): Promise<void>;
  /** Lets running requests finish, for up to `network.drain_timeout` or until `hurry` aborts; then stops everything. */
  close(hurry?: AbortSignal): Promise<void>;
}

/** Builds a gateway from a config. It opens the store; nothing else runs until `listen()`. */
export async function createGateway(input: ConfigInput = {}, options: GatewayOptions = {}): Promise<Gateway> {
  const { env = process.env, logStream = process.stderr, sources: ownSources = [] } = options;
  const { config, warnings } = parseConfig(input);
  warnings.push(...checkSourceNames(config, ownSources));
  const keyring = new Keyring(config);
  const secrets = new Secrets().add(config, env);
  const { redact } = secrets;
  const log = Log.create({ level: config.logging.log_level, stream: logStream, redact });
  for (const warning of warnings) log.warn(warning);

  const via = randomUUID();
  const store = await openStore(config.storage.url, log);
  const models = new Models(config);
  if (!models.only && config.inference_server.base_url !== DEFAULT_BASE_URL) {
    log.warn('"inference_servers" is set, so "inference_server" and its variables are not used.');
  }
  const sample = createSampler({ models, config, via });
  const servers = new Servers({ via, store, sample, redact, log });
  await servers.update(config.mcp_servers, env);
  const askModel = ingestModel(config.registry, { models, log, via, redact });
  const registry = config.registry.enabled
    ? [new RegistrySource({ config: config.registry, store, askModel, log })]
    : [];
  const nameOf = keyring.nameOf.bind(keyring);
  const telemetry = await startTelemetry({ config, snapshot: () => catalog.snapshot, nameOf, redact, log });
  const { metrics, recent, observers } = telemetry;
  const fixedSources = [...registry, ...ownSources];
  const catalog: Catalog = new Catalog({
    sources: [...fixedSources, ...servers.slots],
    config: config.tools,
    toolsOf: (callerId): readonly string[] | undefined => keyring.toolsOf(callerId),
    logsArguments: config.logging.tool_arguments,
    onCall: (context, report): void => observers.forEach((observer) => observer.callEnded(context, report)),
    redact,
    log,
  });
  const selector = new Selector({ models, catalog, config });
  const toolLoop = new ToolLoop({
    models,
    catalog,
    selector,
    handOffs: new HandOffs(store.handOffs),
    memories: config.tools.remember ? new Memories(store.handOffs) : undefined,
    config,
  });
  const loop = observeLoop(toolLoop, observers, config.defaults.model);
  const conversations = new Conversations({
    loop,
    records: store.conversations,
    config: config.conversations,
  });
  const reloader = new Reloader({ config, fixedSources, servers, catalog, selector, keyring, secrets, log });
  const keys = new Keys(keyring, config);
  const drain = new Drain();
  const replicas = await joinReplicas(config.storage.url, log).catch(async (error: unknown) => {
    await store.close();
    throw error;
  });
  const forwarder =
    replicas &&
    new (await import('./api/mcp/forwarder.js')).Forwarder({ replicas, servers, drain, redact, log, via });
  const api = createServer({
    config,
    catalog,
    loop,
    conversations,
    models,
    keys,
    servers,
    store,
    replicas,
    forwarder,
    metrics,
    recent,
    observers,
    drain,
    redact,
    log,
    via,
  });

  const ready = deferred();
  let closing: Promise<void> | undefined;

  async function close(hurry?: AbortSignal): Promise<void> {
    drain.begin();
    const finished = Promise.all([drain.requests.idle(), catalog.running.idle()]);
    await settlesWithin(finished, config.network.drain_timeout * 1000, hurry);
    await api.close();
    await Promise.all([catalog.close(), servers.close(), models.close(), telemetry.close()]);
    await Promise.all([replicas?.close(), store.close()]);
    ready.resolve();
  }

  return {
    config,
    server: api.http,
    log,
    ready: ready.promise,
    async listen(): Promise<string> {
      const { url, isLoopback } = await listen(api.http, config.network);
      if (!isLoopback && !keys.areRequired) {
        log.warn(
          `EXPOSED WITHOUT AN API KEY: anyone who can reach ${config.network.host} can run your tools and use your model. Set "api_key" or TOOLSPAN_API_KEY.`,
        );
      }
      void catalog.start().then(ready.resolve);
      return url;
    },
    async serveStdio(input, output): Promise<void> {
      void catalog.start().then(ready.resolve);
      const { serveStdioDoor } = await import('./api/mcp/stdio-door.js');
      return serveStdioDoor({ config, catalog, log, input, output });
    },
    reload: (next, nextEnv = env) => (closing ? Promise.resolve() : reloader.reload(next, nextEnv)),
    close: (hurry) => (closing ??= close(hurry)),
  };
}
