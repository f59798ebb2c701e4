import type { RequestId } from '@modelcontextprotocol/client';
import type { JsonObject } from '../base/json.js';
import type { SourceRequest, Tool } from '../tools/source.js';

export interface Outgoing {
  method: string;
  params: JsonObject;
  /** For a tool call: its schema may ask for arguments to be mirrored in headers. */
  tool?: Tool | undefined;
}

/** What a connection does differently in each era of the protocol. */
export interface Dialect {
  /** Settles with the final result, after any questions. `tag` names the request to the transport. */
  request(outgoing: Outgoing, request: SourceRequest, tag: RequestId): Promise<JsonObject>;
  /** Has the server report changes to its lists. `onGap` is called when some may have been missed. */
  followLists(onGap: () => void): Promise<void>;
  /** Has the server report changes to a resource, until the signal aborts. */
  watch(uri: string, until: AbortSignal, onGap: () => void): Promise<void>;
  ping(timeoutMs: number): Promise<unknown>;
}
