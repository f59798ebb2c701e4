import type {
  CallToolResult,
  CompleteRequestParams,
  CompleteResult,
  GetPromptResult,
  Implementation,
  Progress,
  Prompt,
  ReadResourceResult,
  Resource,
  ResourceTemplateType as ResourceTemplate,
  Tool,
} from '@modelcontextprotocol/server';
import type { JsonObject } from '../base/json.js';
import type { ClientLink } from './client-link.js';

export type {
  CallToolResult,
  CompleteResult,
  GetPromptResult,
  Progress,
  Prompt,
  ReadResourceResult,
  Resource,
  ResourceTemplate,
  Tool,
};

/** Templates count as resources. */
export const LIST_KINDS = ['tools', 'prompts', 'resources'] as const;
export type ListKind = (typeof LIST_KINDS)[number];
export type CompletionQuery = Pick<CompleteRequestParams, 'ref' | 'argument' | 'context'>;
export type ResourceListener = (uri: string) => void;

export interface SourceStatus {
  state: 'connecting' | 'connected' | 'down' | 'disabled';
  transport?: string;
  /** Why it is, or last was, down. */
  error?: string;
  /** The last lines that its process wrote to stderr. */
  stderr?: string[];
}

/** The caller's HTTP headers by lower-case name, without the gateway's key. Worked out only when asked for. */
export type CallerHeaders = () => Record<string, string>;

export interface SourceRequest {
  signal: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** The MCP client that made the request, if one did. */
  client?: ClientLink;
  callerHeaders?: CallerHeaders | undefined;
  /** Keeps a wait for that client from counting against the time-out. */
  exempt?: (wait: Promise<unknown>) => void;
}

export interface SourceCall extends SourceRequest {
  /** The tool's name as its source knows it. */
  name: string;
  arguments: JsonObject;
}

/** Anything that has tools: an MCP server, or code in this process. */
export interface ToolSource {
  readonly name: string;
  /** The last known tools, also while the source is down. */
  readonly tools: readonly Tool[];
  /** Seconds that a call may take, in place of `tools.timeout`. */
  readonly timeout?: number | undefined;
  /** True if `call` checks the arguments itself, and may accept more than the schemas list. */
  readonly checksArguments?: boolean;
  /** Settles once the source has had its first try, successful or not. `kind` defaults to the tools. */
  start(onChange: (kind?: ListKind) => void): Promise<void>;
  status(): SourceStatus;
  /** A tool's own failure is a result with `isError`; having no result is a `CallError`. */
  call(call: SourceCall): Promise<CallToolResult>;
  close(): Promise<void>;

  /** How it introduced itself, once it has. */
  readonly serverInfo?: Implementation | undefined;
  readonly instructions?: string | undefined;
  readonly prompts?: readonly Prompt[] | undefined;
  readonly resources?: readonly Resource[] | undefined;
  readonly templates?: readonly ResourceTemplate[] | undefined;
  getPrompt?(name: string, args: Record<string, string>, request: SourceRequest): Promise<GetPromptResult>;
  readResource?(uri: string, request: SourceRequest): Promise<ReadResourceResult>;
  complete?(query: CompletionQuery, request: SourceRequest): Promise<CompleteResult>;
  /** Tells the listener of each change until `until` aborts: once, however often it has subscribed. */
  subscribe?(uri: string, listener: ResourceListener, until: AbortSignal): Promise<void>;
}
