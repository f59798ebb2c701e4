import type { JsonObject } from '../base/json.js';

/** What the gateway sends its consoles. */

export interface Session {
  version: string;
  caller: string;
  has_keys: boolean;
  is_admin: boolean;
  has_registry: boolean;
  default_model?: string | undefined;
}

export interface ServerState {
  state: 'connecting' | 'connected' | 'down' | 'disabled';
  tools: number;
  transport?: string;
  error?: string;
  stderr?: string[];
}

export interface ListedTool {
  name: string;
  server: string;
  description?: string;
  inputSchema: JsonObject;
  annotations?: { readOnlyHint?: boolean };
}

export interface Library {
  prompts: {
    name: string;
    description?: string | undefined;
    arguments?:
      { name: string; description?: string | undefined; required?: boolean | undefined }[] | undefined;
  }[];
  /** Templates are among them, with their pattern as the `uri`. */
  resources: { name: string; uri: string; description?: string | undefined }[];
}

/** A part of a tool's result or a prompt, or the contents of a resource. */
export interface Part {
  type?: string;
  text?: string;
  data?: string;
  blob?: string;
  mimeType?: string;
  uri?: string;
  resource?: Part;
}

export interface ToolResult {
  content: Part[];
  structuredContent?: unknown;
  isError?: boolean;
}

/** A bridge call in a streamed chat: first as it starts, then with its outcome. */
export interface ShownCall {
  id: string;
  name: string;
  arguments: string;
  outcome?: { result: string; ms: number; success: boolean };
}

/** `at` is milliseconds since 1970. */
export type Step = { at: number; ms: number } & (
  | { kind: 'round'; offered: string[]; called: string[] }
  | {
      kind: 'call';
      server: string;
      tool: string;
      outcome: string;
      arguments?: string | undefined;
      result?: string | undefined;
    }
);

export interface RecentRequest {
  number: number;
  at: number;
  ms: number;
  door: string;
  caller: string;
  outcome: string;
  steps: Step[];
  id?: string;
  status?: number;
  client?: string;
  error?: string;
  chat?: {
    model: string;
    notes: string[];
    client_calls: string[];
    tokens?: { prompt: number; completion: number } | undefined;
    question?: string | undefined;
    answer?: string | undefined;
  };
}
