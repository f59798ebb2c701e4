import type { CallToolResult, Progress, Tool } from '@modelcontextprotocol/server';
import type { JsonObject } from '../base/json.js';

export type { CallToolResult, Progress, Tool };

export interface SourceStatus {
  state: 'connecting' | 'connected' | 'down' | 'disabled';
  transport?: string;
  /** Why it is, or last was, down. */
  error?: string;
  /** The last lines that its process wrote to stderr. */
  stderr?: string[];
}

export interface SourceCall {
  /** The tool's name as its source knows it. */
  name: string;
  arguments: JsonObject;
  signal: AbortSignal;
  onProgress?: (progress: Progress) => void;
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
  /** Settles once the source has had its first try, successful or not. */
  start(onToolsChanged: () => void): Promise<void>;
  status(): SourceStatus;
  /** A tool's own failure is a result with `isError`; having no result is a `CallError`. */
  call(call: SourceCall): Promise<CallToolResult>;
  close(): Promise<void>;
}
