import {
  isSpecType,
  type Client,
  type ClientContext,
  type JSONRPCMessage,
  type LoggingMessageNotificationParams,
  type RequestId,
  type Transport,
} from '@modelcontextprotocol/client';
import { mapStrings } from '../base/json.js';
import type { Log } from '../base/log.js';
import type { Redactor } from '../config/redactor.js';
import { reaches, type Question } from '../tools/client-link.js';
import type { SourceRequest } from '../tools/source.js';
import type { Answerer } from './answerer.js';
import { HttpTransport } from './http-transport.js';
import { RunningRequests } from './running-requests.js';

export interface ServerMessagesOptions {
  answerer: Answerer;
  redact: Redactor;
  log: Log;
}

/** Takes what a server says of its own accord, questions and log messages, to the client that caused it. */
export class ServerMessages {
  readonly running = new RunningRequests();
  readonly #options: ServerMessagesOptions;
  /** The causes of questions that have arrived, and whose handler has yet to run. */
  readonly #causes = new Map<RequestId, SourceRequest[]>();

  constructor(options: ServerMessagesOptions) {
    this.#options = options;
  }

  /** For the legacy era, in which a question is a request from the server. */
  answerOn(client: Client): void {
    const { answerer } = this.#options;
    const answer = async <T>(question: Question, { mcpReq: { id, signal } }: ClientContext): Promise<T> => {
      const causes = this.#causes.get(id) ?? [];
      const key = `question-${id}`;
      const over = new AbortController();
      const end = (): void => over.abort();
      const signals = [signal, ...causes.slice(0, 1).map((cause) => cause.signal)];
      for (const each of signals) each.addEventListener('abort', end);
      try {
        const answers = await answerer.answer(
          { [key]: question },
          { era: 'legacy', causes, signal: over.signal },
        );
        // The SDK checks it against the question's own result type.
        return answers[key] as T;
      } finally {
        for (const each of signals) each.removeEventListener('abort', end);
      }
    };
    client.setRequestHandler('elicitation/create', answer<never>);
    client.setRequestHandler('sampling/createMessage', answer<never>);
    if (answerer.capabilities('legacy').roots) client.setRequestHandler('roots/list', answer<never>);
  }

  /** Causes are found as a message arrives: a moment later, its request may have made way for another. */
  observe(transport: Transport): void {
    const deliver = transport.onmessage;
    const causesOf = (message: JSONRPCMessage): SourceRequest[] =>
      this.running.causes(transport instanceof HttpTransport ? transport.causeOf(message) : undefined);
    transport.onmessage = (message, extra): void => {
      if ('method' in message && 'id' in message) {
        this.#causes.set(message.id, causesOf(message));
        setImmediate(() => this.#causes.delete(message.id));
      } else if ('method' in message && isSpecType.LoggingMessageNotification(message)) {
        this.#passOn(message.params, causesOf(message));
      }
      deliver?.(message, extra);
    };
  }

  #passOn({ level, logger, data }: LoggingMessageNotificationParams, [cause]: SourceRequest[]): void {
    const { redact, log } = this.#options;
    log.debug('MCP log message', { severity: level, logger, data });
    if (reaches(level, cause?.client?.logLevel))
      cause?.client?.log({ level, logger, data: mapStrings(data, redact) });
  }
}
