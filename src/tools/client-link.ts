import type {
  ClientCapabilities,
  InputRequest,
  LoggingLevel,
  LoggingMessageNotificationParams,
} from '@modelcontextprotocol/server';

/** What a server may ask in the middle of a request: an elicitation, a sample, or the roots. */
export type Question = InputRequest;
export type Questions = Record<string, Question>;
/** Under the keys of their questions. */
export type Answers = Record<string, unknown>;

/** The way back to the MCP client that made a request. */
export interface ClientLink {
  /** Equal for two requests only if they certainly come from the same client. */
  readonly identity: object;
  readonly capabilities: ClientCapabilities;
  /** The lowest level that it wants to hear, if it wants any. */
  readonly logLevel: LoggingLevel | undefined;
  log(message: LoggingMessageNotificationParams): void;
  /** Rejects when the signal aborts. */
  ask(questions: Questions, signal: AbortSignal): Promise<Answers>;
}

const LEVELS: LoggingLevel[] = [
  'debug',
  'info',
  'notice',
  'warning',
  'error',
  'critical',
  'alert',
  'emergency',
];

/** True if a message of this level passes the threshold. Without a threshold, none does. */
export function reaches(level: LoggingLevel, threshold: LoggingLevel | undefined): boolean {
  return threshold !== undefined && LEVELS.indexOf(level) >= LEVELS.indexOf(threshold);
}

/** For the SDK's requests, whose own timer must not fire before ours. */
export const NO_TIMEOUT = 2 ** 31 - 1;
