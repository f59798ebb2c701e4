import {
  McpServer,
  type InputRequiredResult,
  type LoggingLevel,
  type Server,
  type ServerCapabilities,
  type ServerContext,
} from '@modelcontextprotocol/server';
import type { JsonObject } from '../../base/json.js';
import type { Log } from '../../base/log.js';
import { VERSION } from '../../base/package-info.js';
import type { CallContext, Catalog } from '../../tools/catalog.js';
import type { Snapshot } from '../../tools/snapshot.js';
import type { CallerHeaders } from '../../tools/source.js';
import { withoutKey } from '../exchange.js';
import { asProtocolError } from './as-protocol-error.js';
import {
  listedPrompts,
  listedResources,
  listedTemplates,
  listedTools,
  mergedInstructions,
} from './listings.js';
import { sessionLink, type RequestLink } from './request-link.js';
import type { RoundTrips } from './round-trips.js';
import { Watches } from './watches.js';

export interface ServerParts {
  catalog: Catalog;
  log: Log;
  callerId: string;
  /** Those that opened the session, for a transport whose messages come without any. */
  callerHeaders?: CallerHeaders | undefined;
  /** For a client of 2026-07-28. Earlier ones have a session instead. */
  roundTrips?: RoundTrips | undefined;
}

type Work<T> = (snapshot: Snapshot, context: CallContext) => Promise<T>;

/** All of them, since a server that has prompts or resources may connect later. */
const CAPABILITIES: ServerCapabilities = {
  tools: { listChanged: true },
  prompts: { listChanged: true },
  resources: { listChanged: true, subscribe: true },
  completions: {},
  logging: {},
};

/** The SDK checks "x-mcp-header" arguments only for its high-level server, which it asks for the schema. */
class CatalogServer extends McpServer {
  readonly #snapshot: Snapshot;

  constructor(snapshot: Snapshot) {
    super({ name: 'toolspan', version: VERSION }, { instructions: mergedInstructions(snapshot) });
    this.#snapshot = snapshot;
    this.server.registerCapabilities(CAPABILITIES);
  }

  override toolInputSchemaJson(name: string): JsonObject | undefined {
    return this.#snapshot.find(name)?.tool.inputSchema;
  }
}

/** The catalog as an MCP server, for one client on any transport. */
export async function buildServer(parts: ServerParts): Promise<McpServer> {
  const { catalog } = parts;
  const seen = (): Promise<Snapshot> => catalog.seenBy(parts);
  const built = new CatalogServer(await seen());
  const { server } = built;

  server.setRequestHandler('tools/list', async () => ({ tools: listedTools(await seen()) }));
  server.setRequestHandler('prompts/list', async () => ({ prompts: listedPrompts(await seen()) }));
  server.setRequestHandler('resources/list', async () => ({ resources: listedResources(await seen()) }));
  server.setRequestHandler('resources/templates/list', async () => ({
    resourceTemplates: listedTemplates(await seen()),
  }));
  addRelayedRequests(server, parts);
  if (!parts.roundTrips) addSubscriptions(server, parts);
  return built;
}

function addRelayedRequests(server: Server, parts: ServerParts): void {
  const { catalog, log, callerId, roundTrips } = parts;
  let logLevel: LoggingLevel = 'info';
  server.setRequestHandler('logging/setLevel', ({ params }) => {
    logLevel = params.level;
    return {};
  });

  function headersOf({ http }: ServerContext): CallerHeaders | undefined {
    const req = http?.req;
    return req
      ? (): Record<string, string> => withoutKey(req.headers, { url: req.url, callerId })
      : parts.callerHeaders;
  }

  async function run<T>(
    work: Work<T>,
    link: RequestLink & Pick<CallContext, 'callerHeaders'>,
    uri?: string,
  ): Promise<T> {
    const context = { log, callerId, ...link };
    try {
      return await work(await catalog.seenBy(context), context);
    } catch (error) {
      throw asProtocolError(error, uri);
    }
  }

  /** For the requests during which a server may ask questions. */
  function relay<T>(
    context: ServerContext,
    subject: { name?: string; args?: JsonObject; uri?: string },
    work: Work<T>,
  ): Promise<T | InputRequiredResult> {
    const start = (link: RequestLink): Promise<T> =>
      run(work, { callerHeaders: headersOf(context), ...link }, subject.uri);
    if (!roundTrips) {
      return start(
        sessionLink(context, server, { capabilities: server.getClientCapabilities() ?? {}, logLevel }),
      );
    }
    const binding = [callerId, context.mcpReq.method, subject];
    return roundTrips.serve({ context, identity: server, binding, run: start });
  }

  server.setRequestHandler('tools/call', ({ params: { name, arguments: args = {} } }, request) =>
    relay(request, { name, args }, async (snapshot, context) => {
      const entry = snapshot.get(name);
      const { result, error } = await catalog.call(entry, args, context);
      if (error?.details.rpc) throw error;
      return server.projectCallToolResult(result, entry.tool.outputSchema);
    }),
  );

  server.setRequestHandler('prompts/get', ({ params: { name, arguments: args = {} } }, request) =>
    relay(request, { name, args }, ({ prompts }, context) =>
      catalog.getPrompt(prompts.get(name), args, context),
    ),
  );

  server.setRequestHandler('resources/read', ({ params: { uri } }, request) =>
    relay(request, { uri }, ({ resources }, context) =>
      catalog.readResource(resources.sourceOf(uri), uri, context),
    ),
  );

  server.setRequestHandler('completion/complete', ({ params: { ref, argument, context: known } }, request) =>
    run(
      ({ prompts, resources }, context) => {
        const query = { ref, argument, context: known };
        if (ref.type === 'ref/resource') return catalog.complete(resources.sourceOf(ref.uri), query, context);
        const { source, prompt } = prompts.get(ref.name);
        return catalog.complete(source, { ...query, ref: { ...ref, name: prompt.name } }, context);
      },
      { signal: request.mcpReq.signal, callerHeaders: headersOf(request) },
    ),
  );
}

function addSubscriptions(server: Server, { catalog, log, callerId }: ServerParts): void {
  const watches = new Watches(
    catalog,
    (uri) => void server.sendResourceUpdated({ uri }).catch(() => undefined),
  );
  server.onclose = (): void => watches.close();

  server.setRequestHandler('resources/subscribe', async ({ params: { uri } }, { mcpReq: { signal } }) => {
    await watches.add(uri, { signal, log, callerId }).catch((error: unknown) => {
      throw asProtocolError(error, uri);
    });
    return {};
  });
  server.setRequestHandler('resources/unsubscribe', ({ params: { uri } }) => {
    watches.remove(uri);
    return {};
  });
}
