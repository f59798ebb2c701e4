import {
  ProtocolError,
  ProtocolErrorCode,
  Server,
  type Progress,
  type ServerContext,
} from '@modelcontextprotocol/server';
import type { Log } from '../../base/log.js';
import { VERSION } from '../../base/package-info.js';
import type { Catalog } from '../../tools/catalog.js';
import { perSnapshot } from '../../tools/snapshot.js';

// Tasks are not relayed, so no tool may announce that it runs as one.
const listedTools = perSnapshot(({ entries }) =>
  entries.map(({ name, tool: { execution, ...tool } }) => ({ ...tool, name })),
);

/** The catalog as an MCP server, for one client on any transport. */
export function buildServer({
  catalog,
  log,
  callerId,
}: {
  catalog: Catalog;
  log: Log;
  callerId: string;
}): Server {
  const server = new Server(
    { name: 'toolspan', version: VERSION },
    { capabilities: { tools: { listChanged: true } } },
  );

  server.setRequestHandler('tools/list', async () => ({ tools: listedTools(await catalog.settled()) }));

  server.setRequestHandler('tools/call', async ({ params }, context) => {
    const snapshot = await catalog.settled();
    const entry = snapshot.find(params.name);
    if (!entry)
      throw new ProtocolError(ProtocolErrorCode.InvalidParams, snapshot.explainMiss(params.name).message);

    const { signal } = context.mcpReq;
    const { result, error } = await catalog.call(entry, params.arguments ?? {}, {
      signal,
      log,
      callerId,
      onProgress: progressTo(context),
    });
    const rpc = error?.details.rpc;
    if (error && rpc) throw new ProtocolError(rpc.code, error.message, rpc.data);
    return server.projectCallToolResult(result, entry.tool.outputSchema);
  });

  return server;
}

function progressTo({ mcpReq }: ServerContext): ((progress: Progress) => void) | undefined {
  const progressToken = mcpReq._meta?.progressToken;
  if (progressToken === undefined) return undefined;
  return (progress) => {
    // It fails only when the client has gone, which cancels the call anyway.
    mcpReq
      .notify({ method: 'notifications/progress', params: { ...progress, progressToken } })
      .catch(() => undefined);
  };
}
