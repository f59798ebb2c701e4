import type { Rig } from '../rig/open-rig.js';

/** Relaying chat; adding and running tools in it; and tool calls over OpenAPI, SSE and Streamable HTTP. */
export const ABILITIES = ['chat', 'tools', 'openapi', 'sse', 'mcp'] as const;
export type Ability = (typeof ABILITIES)[number];

/** What a workload asks of a contender's configuration. */
export interface Setup {
  needs: Ability;
  /** How many the MCP server has. */
  tools: number;
  /** Toolspan's alone: lift `tools.max_offered`, or run on the shipped config.json. */
  variant?: 'offer all' | 'shipped';
}

export interface Endpoint {
  url: string;
  headers: Record<string, string>;
  addsTools: boolean;
  /** What it needs in the body of a chat request. */
  chatFields?: object;
}

export interface Running extends Endpoint {
  /** Its own processes, without the MCP server. Empty if they are unknown. */
  pids: () => number[];
  startMs?: number;
  stop: () => Promise<void>;
}

export type Start = (rig: Rig, setup: Setup) => Promise<Running>;

export interface Contender {
  name: string;
  /** With its version. */
  title: string;
  can: readonly Ability[];
  /** With nothing to compile, a short warm-up is enough. */
  hasNoJit?: boolean;
  install: () => Start | Promise<Start>;
}
