import { isSpecType } from '@modelcontextprotocol/client';
import { messageOf } from '../base/errors.js';
import type { JsonObject } from '../base/json.js';
import type { Log } from '../base/log.js';
import { settlesWithin } from '../base/wait.js';
import type { Redactor } from '../config/redactor.js';
import type { McpServerConfig } from '../config/schema.js';
import type { Environment } from '../config/variables.js';
import type { Store } from '../store/open-store.js';
import { CallError } from '../tools/call-error.js';
import type {
  CallToolResult,
  CompleteResult,
  CompletionQuery,
  GetPromptResult,
  ListKind,
  ReadResourceResult,
  ResourceListener,
  SourceCall,
  SourceRequest,
  SourceStatus,
  Tool,
  ToolSource,
} from '../tools/source.js';
import { Answerer, type Sample } from './answerer.js';
import type { Connection } from './connection.js';
import type { Outgoing } from './dialect.js';
import { readResult } from './read-result.js';
import { ServerLists } from './server-lists.js';
import { Subscriptions } from './subscriptions.js';
import { Supervisor } from './supervisor.js';
import { withoutNullFields } from './without-null-fields.js';

export interface McpSourceOptions {
  name: string;
  config: McpServerConfig;
  env: Environment;
  via: string;
  store: Store;
  sample: Sample;
  redact: Redactor;
  log: Log;
}

const RELIST_WAIT_MS = 1000;
const MAX_RUNNING_CALLS = 2000;

/** An outside MCP server, as a source of tools, prompts and resources. */
export class McpSource implements ToolSource {
  readonly name: string;
  readonly timeout: number | undefined;
  serverInfo: ToolSource['serverInfo'];
  instructions: string | undefined;
  readonly #isEnabled: boolean;
  readonly #log: Log;
  readonly #warnedOf = new WeakSet<Tool>();
  readonly #lists: ServerLists;
  readonly #subscriptions: Subscriptions;
  readonly #supervisor: Supervisor;
  readonly #closed = new AbortController();
  #onChange: ((kind: ListKind) => void) | undefined;

  constructor(options: McpSourceOptions) {
    const { name, config, store } = options;
    this.name = name;
    this.timeout = config.timeout;
    this.#isEnabled = config.enabled;
    this.#log = options.log.with({ server: name });
    this.#subscriptions = new Subscriptions(this.#log);
    this.#supervisor = new Supervisor({
      ...options,
      answerer: new Answerer({ ...options, log: this.#log }),
      signal: this.#closed.signal,
      log: this.#log,
      onOpen: (connection): Promise<number> => this.#prepare(connection),
    });
    this.#lists = new ServerLists({
      server: name,
      config,
      store: store.toolLists,
      signal: this.#closed.signal,
      log: this.#log,
      onChange: (kind): void => this.#onChange?.(kind),
    });
  }

  get tools(): readonly Tool[] {
    return this.#lists.tools.current;
  }

  get prompts(): ToolSource['prompts'] {
    return this.#lists.prompts.current;
  }

  get resources(): ToolSource['resources'] {
    return this.#lists.resources.current;
  }

  get templates(): ToolSource['templates'] {
    return this.#lists.templates.current;
  }

  async start(onChange: (kind: ListKind) => void): Promise<void> {
    if (!this.#isEnabled) return;
    this.#onChange = onChange;
    await this.#lists.restore();
    await this.#supervisor.start();
  }

  status(): SourceStatus {
    return this.#supervisor.status();
  }

  async call(call: SourceCall): Promise<CallToolResult> {
    const { name, arguments: args } = call;
    const { tools } = this.#lists;
    const listed = tools.upToDate;
    const tool = tools.current.find((each) => each.name === name);
    const result = await this.#request(
      { method: 'tools/call', params: { name, arguments: args }, tool },
      call,
    );
    // A tool that unlocks others announces them before it returns; the next round should see them.
    if (tools.upToDate !== listed) await settlesWithin(tools.upToDate, RELIST_WAIT_MS);
    if (tool?.outputSchema && !result.structuredContent && !result.isError && !this.#warnedOf.has(tool)) {
      this.#warnedOf.add(tool);
      this.#log.warn('A tool with an "outputSchema" gave no structured content. Its text is used.', {
        tool: name,
      });
    }
    return readResult(result);
  }

  async getPrompt(name: string, args: JsonObject, request: SourceRequest): Promise<GetPromptResult> {
    const result = await this.#request({ method: 'prompts/get', params: { name, arguments: args } }, request);
    return this.#valid(result, isSpecType.GetPromptResult);
  }

  async readResource(uri: string, request: SourceRequest): Promise<ReadResourceResult> {
    const result = await this.#request({ method: 'resources/read', params: { uri } }, request);
    return this.#valid(result, isSpecType.ReadResourceResult);
  }

  async complete(params: CompletionQuery, request: SourceRequest): Promise<CompleteResult> {
    if (!this.#supervisor.live()?.client.getServerCapabilities()?.completions)
      return { completion: { values: [] } };
    const result = await this.#request({ method: 'completion/complete', params }, request);
    return this.#valid(result, isSpecType.CompleteResult);
  }

  async subscribe(uri: string, listener: ResourceListener, until: AbortSignal): Promise<void> {
    const connection =
      this.#supervisor.live() ?? (await this.#supervisor.reconnected('subscription was not made', until));
    await this.#subscriptions.add(connection, { uri, listener, until }).catch((error: unknown) => {
      throw this.#inContext(error, false);
    });
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await this.#supervisor.close();
  }

  async #prepare(connection: Connection): Promise<number> {
    const { client } = connection;
    this.serverInfo = client.getServerVersion();
    this.instructions = client.getInstructions();
    client.setNotificationHandler('notifications/resources/updated', ({ params }) =>
      this.#subscriptions.announce(params.uri),
    );
    const following = connection
      .followLists(() => this.#lists.refreshAll(client))
      .catch((error: unknown) => {
        if (!connection.isLost)
          this.#log.warn(`Changes to its lists cannot be followed: ${messageOf(error)}`);
      });
    await settlesWithin(following, RELIST_WAIT_MS);
    await this.#lists.follow(client);
    this.#subscriptions.renew(connection);
    return this.tools.length;
  }

  async #request(outgoing: Outgoing, request: SourceRequest): Promise<JsonObject> {
    const isTool = outgoing.method === 'tools/call';
    const connection =
      this.#supervisor.live() ??
      (await this.#supervisor.reconnected(
        isTool ? 'tool was not run' : 'request was not sent',
        request.signal,
      ));
    if (connection.calls.count >= MAX_RUNNING_CALLS) {
      throw new CallError(
        'unavailable',
        `MCP server "${this.name}" is at its limit of ${MAX_RUNNING_CALLS} running calls.`,
      );
    }
    return connection.request(outgoing, request).catch((error: unknown) => {
      throw this.#inContext(error, isTool);
    });
  }

  #valid<T>(raw: JsonObject, isValid: (value: unknown) => value is T): T {
    const result = withoutNullFields(raw);
    if (isValid(result)) return result;
    throw new CallError('rejected', `MCP server "${this.name}" sent a result that is not valid MCP.`);
  }

  #inContext(error: unknown, isTool: boolean): unknown {
    if (!(error instanceof CallError) || error.details.rpc) return error;
    const effect = isTool && error.failure === 'interrupted' ? ' The tool may or may not have run.' : '';
    return new CallError(
      error.failure,
      `The call to MCP server "${this.name}" failed: ${error.message}.${effect}`,
    );
  }
}
