import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  getSupportedElicitationModes,
  ProtocolError,
  ProtocolErrorCode,
  type ClientCapabilities,
  type CreateMessageRequestParams,
  type CreateMessageResultWithTools,
  type Root,
} from '@modelcontextprotocol/client';
import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { settlesWithin } from '../base/wait.js';
import type { Redactor } from '../config/redactor.js';
import type { McpServerConfig } from '../config/schema.js';
import type { Answers, ClientLink, Question, Questions } from '../tools/client-link.js';
import type { SourceRequest } from '../tools/source.js';
import type { Era } from './handshake.js';

export type Sample = (
  params: CreateMessageRequestParams,
  context: { signal: AbortSignal; log: Log },
) => Promise<CreateMessageResultWithTools>;

export interface AnswererOptions {
  config: McpServerConfig;
  /** Answers sampling from the model server. */
  sample: Sample;
  redact: Redactor;
  log: Log;
}

export interface Asking {
  era: Era;
  /** The requests that may have caused the questions. All have the same client, or none. */
  causes: readonly SourceRequest[];
  signal: AbortSignal;
}

type Entry = [key: string, question: Question];

const MAX_RUNNING_SAMPLES = 64;

/** Answers one server's questions: by the client that caused them if it can, and else in its place. */
export class Answerer {
  readonly #options: AnswererOptions;
  #runningSamples = 0;

  constructor(options: AnswererOptions) {
    this.#options = options;
  }

  /** What the server is told: for a whole session in the legacy era, and per request in the modern. */
  capabilities(era: Era, client?: ClientLink): ClientCapabilities {
    const { roots, use_model: usesModel } = this.#options.config;
    const mayHave = (name: 'sampling' | 'roots'): boolean =>
      era === 'legacy' || Boolean(client?.capabilities[name]);
    const hasRoots = roots.length > 0 || (this.#relaysRoots(era) && mayHave('roots'));
    const hasTools = usesModel || Boolean(client?.capabilities.sampling?.tools);
    return {
      // The SDK then fills in the defaults of fields that an accepted form left out.
      elicitation: { form: era === 'legacy' ? { applyDefaults: true } : {}, url: {} },
      ...((usesModel || mayHave('sampling')) && { sampling: hasTools ? { tools: {} } : {} }),
      ...(hasRoots && { roots: {} }),
    };
  }

  async answer(questions: Questions, asking: Asking): Promise<Answers> {
    const client = asking.causes[0]?.client;
    const entries = Object.entries(questions);
    const relayed = entries.filter(([, question]) => client && this.#mayAsk(client, question, asking.era));
    const own = entries.filter((entry) => !relayed.includes(entry));
    const [fromClient, fromUs] = await Promise.all([
      client && relayed.length > 0 ? this.#ask(client, relayed, asking) : {},
      Promise.all(
        own.map(async ([key, question]) => [key, await this.#standIn(question, asking.signal)] as const),
      ),
    ]);
    return { ...fromClient, ...Object.fromEntries(fromUs) };
  }

  /** A legacy server may keep the roots for its session, which all callers share. */
  #relaysRoots(era: Era): boolean {
    return this.#options.config.relay_roots ?? era === 'modern';
  }

  #mayAsk({ capabilities }: ClientLink, question: Question, era: Era): boolean {
    if (question.method === 'roots/list') return Boolean(capabilities.roots) && this.#relaysRoots(era);
    if (question.method === 'sampling/createMessage') {
      const needsTools = question.params.tools ?? question.params.toolChoice;
      return Boolean(needsTools ? capabilities.sampling?.tools : capabilities.sampling);
    }
    const modes = getSupportedElicitationModes(capabilities.elicitation);
    return question.params.mode === 'url' ? modes.supportsUrlMode : modes.supportsFormMode;
  }

  async #ask(client: ClientLink, questions: Entry[], { causes, signal }: Asking): Promise<Answers> {
    const seconds = this.#options.config.answer_timeout;
    const withdraw = new AbortController();
    const answers = client.ask(Object.fromEntries(questions), withdraw.signal);
    const waiting = settlesWithin(answers, seconds * 1000, signal);
    for (const cause of causes) cause.exempt?.(waiting);
    if (await waiting) return answers;
    answers.catch(() => undefined);
    withdraw.abort('The answer is no longer awaited.');
    if (questions.every(([, { method }]) => method === 'elicitation/create')) {
      return Object.fromEntries(questions.map(([key]) => [key, { action: 'cancel' }]));
    }
    throw refusal(
      `The client did not answer within ${seconds} s. The limit is the server's "answer_timeout".`,
    );
  }

  async #standIn(question: Question, signal: AbortSignal): Promise<unknown> {
    const { config, sample, redact, log } = this.#options;
    if (question.method === 'roots/list')
      return { roots: config.roots.map((root) => rootOf(root, config.cwd)) };
    if (question.method === 'elicitation/create') {
      log.info('An elicitation is declined: it cannot be traced to one client that can answer it.');
      return { action: 'decline' };
    }
    if (!config.use_model) throw refusal('No client can sample, and this server\'s "use_model" is false.');
    if (this.#runningSamples >= MAX_RUNNING_SAMPLES) {
      throw refusal(`This server is at its limit of ${MAX_RUNNING_SAMPLES} running sampling requests.`);
    }
    this.#runningSamples++;
    try {
      return await sample(question.params, { signal, log });
    } catch (error) {
      throw refusal(redact(`Sampling failed: ${messageOf(error)}`));
    } finally {
      this.#runningSamples--;
    }
  }
}

function refusal(message: string): ProtocolError {
  return new ProtocolError(ProtocolErrorCode.InternalError, message);
}

function rootOf(folder: string, cwd = '.'): Root {
  if (folder.startsWith('file://')) return { uri: folder };
  const path = resolve(cwd, folder);
  return { uri: pathToFileURL(path).href, name: basename(path) };
}
