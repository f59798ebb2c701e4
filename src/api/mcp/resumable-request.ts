import {
  CLIENT_CAPABILITIES_META_KEY,
  isSpecType,
  LOG_LEVEL_META_KEY,
  type ClientCapabilities,
  type LoggingLevel,
  type LoggingMessageNotificationParams,
  type ServerContext,
} from '@modelcontextprotocol/server';
import type { JsonObject } from '../../base/json.js';
import { deferred } from '../../base/wait.js';
import type { Answers, ClientLink, Question, Questions } from '../../tools/client-link.js';
import { notify, progressTo, type RequestLink } from './request-link.js';

const IS_ANSWER: Record<Question['method'], (value: unknown) => boolean> = {
  'elicitation/create': isSpecType.ElicitResult,
  'sampling/createMessage': isSpecType.CreateMessageResultWithTools,
  'roots/list': isSpecType.ListRootsResult,
};

/**
 * A request of a 2026-07-28 client, which lasts over several round trips if a server asks questions.
 * Each round trip, or leg, ends with the result or with the questions that are open.
 */
export class ResumableRequest implements ClientLink {
  readonly identity: object;
  readonly capabilities: ClientCapabilities;
  readonly logLevel: LoggingLevel | undefined;
  readonly result: Promise<unknown>;
  readonly #stop = new AbortController();
  readonly #open = new Map<string, { question: Question; resolve: (answer: unknown) => void }>();
  /** A client may send answers with its first leg, to questions that it knows will come. */
  #early: Map<string, unknown>;
  #leg: ServerContext | undefined;
  #wake: (() => void) | undefined;
  #isOver = false;

  constructor(first: ServerContext, identity: object, run: (link: RequestLink) => Promise<unknown>) {
    const envelope: JsonObject = first.mcpReq.envelope ?? {};
    this.identity = identity;
    // The SDK has checked the envelope.
    this.capabilities = envelope[CLIENT_CAPABILITIES_META_KEY] as ClientCapabilities;
    this.logLevel = envelope[LOG_LEVEL_META_KEY] as LoggingLevel | undefined;
    this.#early = new Map(Object.entries(first.mcpReq.inputResponses ?? {}));
    const onProgress: RequestLink['onProgress'] = (progress) =>
      this.#leg && progressTo(this.#leg)?.(progress);
    this.result = run({
      signal: this.#stop.signal,
      client: this,
      onProgress: progressTo(first) && onProgress,
    });
    const finish = (): void => {
      this.#isOver = true;
      this.#wake?.();
    };
    this.result.then(finish, finish);
  }

  /** Takes a leg's answers. Settles with the questions that are open, or with none once there is a result. */
  async runLeg(leg: ServerContext): Promise<Questions | undefined> {
    const { signal, inputResponses = {} } = leg.mcpReq;
    for (const [key, answer] of Object.entries(inputResponses)) this.#take(key, answer);
    const cancel = (): void => this.cancel();
    if (signal.aborted) cancel();
    signal.addEventListener('abort', cancel);
    this.#leg = leg;
    while (!this.#isOver && this.#open.size === 0) await new Promise<void>((wake) => (this.#wake = wake));
    this.#leg = undefined;
    signal.removeEventListener('abort', cancel);
    if (this.#isOver) return undefined;
    return Object.fromEntries([...this.#open].map(([key, { question }]) => [key, question]));
  }

  cancel(): void {
    this.#stop.abort();
  }

  log(message: LoggingMessageNotificationParams): void {
    if (this.#leg) notify(this.#leg, 'notifications/message', message);
  }

  ask(questions: Questions, signal: AbortSignal): Promise<Answers> {
    const answers = Object.entries(questions).map(async ([key, question]) => {
      const { promise, resolve } = deferred<unknown>();
      this.#open.set(key, { question, resolve });
      this.#take(key, this.#early.get(key));
      return [key, await promise] as const;
    });
    this.#early.clear();
    this.#wake?.();
    return new Promise((resolve, reject) => {
      signal.addEventListener('abort', () => {
        for (const key of Object.keys(questions)) this.#open.delete(key);
        reject(new Error('The questions were withdrawn.'));
      });
      void Promise.all(answers).then((entries) => resolve(Object.fromEntries(entries)));
    });
  }

  /** A question whose answer is missing or malformed stays open, and is asked again. */
  #take(key: string, answer: unknown): void {
    const open = this.#open.get(key);
    if (!open || !IS_ANSWER[open.question.method](answer)) return;
    this.#open.delete(key);
    open.resolve(answer);
  }
}
