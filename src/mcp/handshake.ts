import {
  Client,
  ProtocolError,
  ProtocolErrorCode,
  SSEClientTransport,
  type ClientCapabilities,
  type Transport,
} from '@modelcontextprotocol/client';
import { VERSION } from '../base/package-info.js';
import type { McpServerConfig } from '../config/schema.js';
import { NO_TIMEOUT } from '../tools/client-link.js';
import { httpStatusOf } from './failures.js';
import { HttpTransport } from './http-transport.js';

/** Up to protocol 2025-11-25, and from 2026-07-28. */
export type Era = 'legacy' | 'modern';

export interface HandshakeOptions {
  protocol: McpServerConfig['protocol'];
  capabilitiesIn: (era: Era) => ClientCapabilities;
  /** Sets a client's handlers, before it connects. */
  prepare: (client: Client, era: Era) => void;
}

const MODERN_VERSION = '2026-07-28';
/** For a server that has just answered, and so is running. */
const PROBE_MS = 3000;
const REFUSALS: number[] = [
  ProtocolErrorCode.UnsupportedProtocolVersion,
  ProtocolErrorCode.MethodNotFound,
  ProtocolErrorCode.InvalidParams,
  ProtocolErrorCode.InvalidRequest,
];

/** The SDK's client would close the transport after a refused handshake, and so end a child. */
class BorrowingClient extends Client {
  override close(): Promise<void> {
    return Promise.resolve();
  }
}

/**
 * `auto` says "initialize" first, and "server/discover" only if that is refused or opens no session.
 * The other way round, as the SDK has it, stalls on old servers that ignore the probe and loses those that exit.
 */
export async function handshake(transport: Transport, options: HandshakeOptions): Promise<Client> {
  if (options.protocol !== 'auto') return connect(transport, options.protocol, options);
  const switchEra = (): Promise<Client> => {
    transport.onmessage = transport.onclose = transport.onerror = undefined;
    return connect(transport, 'modern', options);
  };
  let client: Client;
  try {
    client = await connect(transport, 'legacy', options);
  } catch (refusal) {
    if (transport instanceof SSEClientTransport || !mayBeModernOnly(refusal)) throw refusal;
    return switchEra().catch(() => Promise.reject(refusal as Error));
  }
  // Without a session, a legacy server can neither ask questions nor report changes.
  const isSessionless = transport instanceof HttpTransport && transport.sessionId === undefined;
  return isSessionless && (await speaksModern(transport.sibling(), options)) ? switchEra() : client;
}

async function speaksModern(transport: Transport, options: HandshakeOptions): Promise<boolean> {
  try {
    await connect(transport, 'modern', { ...options, prepare: () => undefined });
    return true;
  } catch {
    return false;
  } finally {
    await transport.close();
  }
}

async function connect(transport: Transport, era: Era, options: HandshakeOptions): Promise<Client> {
  const client = new BorrowingClient(
    { name: 'toolspan', version: VERSION },
    {
      capabilities: options.capabilitiesIn(era),
      versionNegotiation: {
        mode: era === 'modern' ? { pin: MODERN_VERSION } : 'legacy',
        probe: { timeoutMs: options.protocol === 'auto' ? PROBE_MS : undefined },
      },
    },
  );
  options.prepare(client, era);
  await client.connect(transport, { timeout: NO_TIMEOUT });
  return client;
}

function mayBeModernOnly(error: unknown): boolean {
  if (error instanceof ProtocolError) return REFUSALS.includes(error.code);
  // Over HTTP, an unknown method is a 404 with a JSON-RPC error in it.
  const status = httpStatusOf(error);
  return status === 400 || (status === 404 && String(error).includes('jsonrpc'));
}
