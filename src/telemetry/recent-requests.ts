import { mapStrings } from '../base/json.js';
import { textOf } from '../chat/messages.js';
import type { RecentRequest, Step } from '../client/shapes.js';
import type { Redactor } from '../config/redactor.js';
import type { CallReport } from '../tools/catalog.js';
import type { ChatReport, Observed, Observer, Period, RequestReport } from './observer.js';

export interface RecentOptions {
  /** Whether messages, arguments and results are kept. */
  keepsText: boolean;
  nameOf: (callerId: string) => string;
  redact: Redactor;
}

const MAX_REQUESTS = 200;
const MAX_STEPS = 200;
const MAX_NAMES = 500;
const MAX_NAME = 200;
const MAX_TEXT = 2000;

/** The last chats and tool calls from every client, for the console. They live in this process's memory. */
export class RecentRequests implements Observer {
  readonly #options: RecentOptions;
  readonly #requests: RecentRequest[] = [];
  readonly #bySignal = new WeakMap<Observed['signal'], RecentRequest>();
  #count = 0;

  constructor(options: RecentOptions) {
    this.#options = options;
  }

  /** Newest first. Secrets are hidden here, so that a request that nobody looks at costs less. */
  list(): RecentRequest[] {
    return mapStrings(this.#requests.toReversed(), this.#options.redact) as RecentRequest[];
  }

  /** A request that ran nothing is of interest only if it was a POST that failed. */
  requestEnded(request: Observed, report: RequestReport): void {
    const { method, path, status, id, client, failure, caller = 'no valid key' } = report;
    if (!this.#bySignal.has(request.signal) && (method !== 'POST' || failure === undefined)) return;
    const entry = this.#entryFor(request, report);
    // Reading the registry, as the console does, would push everything else out.
    if (method === 'GET' && this.#requests.includes(entry))
      this.#requests.splice(this.#requests.indexOf(entry), 1);
    Object.assign(entry, {
      id,
      status,
      caller,
      door: `${method} ${cut(path)}`,
      client: client && cut(client),
    });
    if (failure === undefined) return;
    entry.error = this.#kept(failure);
    entry.outcome = 'error';
  }

  chatEnded(request: Observed, report: ChatReport): void {
    const { finish, rounds, narrowing, outcome } = report;
    const entry = this.#entryFor(request, report);
    const named = report.model ?? report.request.fields.model;
    const count = (key: string): number => Number(finish?.usage?.[key] ?? 0);
    entry.outcome = cut(outcome);
    entry.chat = {
      model: typeof named === 'string' ? cut(named) : '',
      notes: notesOf(report)
        .concat(narrowing ?? [])
        .map((note) => cut(note, MAX_TEXT)),
      client_calls: finish?.clientCalls.slice(0, MAX_STEPS).map(({ name }) => copy(name)) ?? [],
      tokens: finish?.usage && { prompt: count('prompt_tokens'), completion: count('completion_tokens') },
      question: this.#text(() =>
        textOf(report.request.messages.findLast(({ role }) => role === 'user')?.content),
      ),
      answer: this.#text(() => textOf(finish?.round.fields.content)),
    };
    for (const round of rounds) {
      this.#add(entry, {
        kind: 'round',
        ...timesOf(round),
        offered: round.tools.slice(0, MAX_NAMES).map(({ name }) => cut(name)),
        called: round.calls.slice(0, MAX_STEPS).map(({ name }) => copy(name)),
      });
    }
  }

  callEnded(request: Observed, report: CallReport): void {
    const { server, tool, outcome, args, result } = report;
    const entry = this.#entryFor(request, report);
    if (outcome !== 'ok') entry.outcome = 'error';
    // Toolspan's own reasons hold nothing that the tool said.
    const reason = (): string => textOf(result.content);
    const isOurs = !['ok', 'error', 'rejected'].includes(outcome);
    this.#add(entry, {
      kind: 'call',
      ...timesOf(report),
      server,
      tool,
      outcome,
      arguments: this.#text(() => JSON.stringify(args)),
      result: isOurs ? this.#kept(reason()) : this.#text(reason),
    });
  }

  #entryFor({ signal, callerId }: Observed, period: Period): RecentRequest {
    const { at, ms } = timesOf(period);
    let entry = this.#bySignal.get(signal);
    if (!entry) {
      // Calls at the MCP doors outlive the HTTP requests that bring them.
      entry = {
        number: ++this.#count,
        at,
        ms,
        door: 'MCP',
        caller: this.#options.nameOf(callerId),
        outcome: 'ok',
        steps: [],
      };
      this.#bySignal.set(signal, entry);
      if (this.#requests.push(entry) > MAX_REQUESTS) this.#requests.shift();
    }
    const end = Math.max(entry.at + entry.ms, at + ms);
    entry.at = Math.min(entry.at, at);
    entry.ms = end - entry.at;
    return entry;
  }

  #add({ steps }: RecentRequest, step: Step): void {
    if (steps.length < MAX_STEPS) steps.push(step);
  }

  #text(read: () => string): string | undefined {
    return this.#options.keepsText ? this.#kept(read()) : undefined;
  }

  /** Hidden before the cut, or half a secret would no longer be known as one. */
  #kept(text: string): string {
    return copy(this.#options.redact(text), MAX_TEXT);
  }
}

function cut(text: string, length = MAX_NAME): string {
  return text.length > length ? copy(text, length) : text;
}

/** A slice keeps the whole of its string alive, and what a model said may be a slice already. */
function copy(text: string, length = MAX_NAME): string {
  return structuredClone(text.slice(0, length));
}

function timesOf({ started, ended }: Period): { at: number; ms: number } {
  return { at: performance.timeOrigin + started, ms: ended - started };
}

function notesOf({ finish }: ChatReport): string[] {
  if (!finish) return [];
  const { selection, reachedCap, bridgeCalls } = finish;
  const unknown = bridgeCalls.filter(({ server }) => server === null).map(({ name }) => name);
  return [
    selection &&
      `Only ${selection.offered} of ${selection.available} tools fit ("tools.max_offered" is ${selection.limit}).`,
    reachedCap && 'The model used all its tool rounds ("tools.max_rounds").',
    unknown.length > 0 &&
      `The model called a tool that it does not have: ${unknown.join(', ').slice(0, 500)}.`,
  ].filter((note) => typeof note === 'string');
}
