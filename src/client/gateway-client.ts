import { messageOf } from '../base/errors.js';
import { isJsonObject, isList, tryParseJson, type JsonObject } from '../base/json.js';
import type { ListedTool, Part, ServerState, ToolResult } from './shapes.js';

/** A refusal by the gateway, or a failure to reach it (status 0). */
export class ClientError extends Error {
  readonly status: number;

  constructor(message: string, status: number) {
    super(message);
    this.status = status;
  }
}

export interface Sending {
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal | undefined;
}

/** How both consoles talk to a gateway. It uses nothing that a browser lacks. */
export class GatewayClient {
  /** Without a final slash. */
  readonly url: string;
  readonly #key: string | undefined;

  constructor(url: string, key: string | undefined) {
    this.url = url.replace(/(\/v1)?\/*$/, '');
    this.#key = key;
  }

  /** A GET, or with a body a POST. */
  async send(path: string, { body, headers, signal }: Sending = {}): Promise<Response> {
    const response = await fetch(this.url + path, {
      method: body === undefined ? 'GET' : 'POST',
      headers: {
        'content-type': 'application/json',
        ...(this.#key ? { authorization: `Bearer ${this.#key}` } : {}),
        ...headers,
      },
      body: body === undefined ? undefined : JSON.stringify(body),
      signal,
    }).catch((error: unknown) => {
      throw signal?.aborted
        ? error
        : new ClientError(`The gateway at ${this.url} cannot be reached (${messageOf(error)}).`, 0);
    });
    if (response.ok) return response;
    throw new ClientError(
      reasonIn(tryParseJson(await response.text())) ?? `The gateway answered HTTP ${response.status}.`,
      response.status,
    );
  }

  async json<T>(path: string, sending?: Sending): Promise<T> {
    return (await (await this.send(path, sending)).json()) as T;
  }

  async servers(): Promise<[name: string, state: ServerState][]> {
    const { servers } = await this.json<{ servers?: Record<string, ServerState> }>('/health');
    if (!servers) throw new ClientError('The gateway no longer takes this key.', 401);
    return Object.entries(servers);
  }

  switchServer(name: string, action: string): Promise<ServerState> {
    return this.json(`/admin/servers/${encodeURIComponent(name)}/${action}`, { body: {} });
  }

  async tools(): Promise<ListedTool[]> {
    return (await this.json<{ tools: ListedTool[] }>('/tools')).tools;
  }

  call(tool: string, args: JsonObject, signal?: AbortSignal): Promise<ToolResult> {
    return this.json(`/mcp/tools/${encodeURIComponent(tool)}/call`, { body: args, signal });
  }

  async resource(uri: string, signal?: AbortSignal): Promise<Part[]> {
    return (await this.json<{ contents: Part[] }>('/console/api/resource', { body: { uri }, signal }))
      .contents;
  }

  async models(): Promise<string[]> {
    return (
      (await this.json<{ data?: { id: string }[] | null }>('/v1/models')).data?.map(({ id }) => id) ?? []
    );
  }
}

/** The message in any of the gateway's error shapes. */
export function reasonIn(body: unknown): string | undefined {
  if (isList(body)) return body.map(reasonIn).join('; ');
  if (isJsonObject(body)) return reasonIn(body.error ?? body.detail ?? body.message ?? body.msg);
  return typeof body === 'string' ? body : undefined;
}
