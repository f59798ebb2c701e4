import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { CallReport } from '../tools/catalog.js';
import type { Snapshot } from '../tools/snapshot.js';
import { boundedLabel } from './bounded-label.js';
import type { ChatReport, Observed, Observer, Period, RequestReport } from './observer.js';

type Sample = [value: number, ...labels: string[]];

const SECONDS = [0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300];
const ROUNDS = [1, 2, 3, 5, 10, 20, 50];
const STATES = ['connecting', 'connected', 'down', 'disabled'];

const secondsOf = ({ started, ended }: Period): number => (ended - started) / 1000;

/** This process's counts, for Prometheus. */
export class Metrics implements Observer {
  readonly registry = new Registry();
  readonly requests = this.#counter('requests_total', 'HTTP requests.', [
    'method',
    'route',
    'status',
    'caller',
  ]);
  readonly requestSeconds = this.#histogram('request_duration_seconds', 'Until the response is complete.', [
    'route',
  ]);
  readonly chats = this.#counter('chats_total', 'Replies, by finish reason.', ['model', 'outcome']);
  readonly firstTokenSeconds = this.#histogram(
    'time_to_first_token_seconds',
    'Until the first text or reasoning.',
    ['model'],
  );
  readonly rounds = this.#histogram('chat_rounds', 'Answers from the model in one reply.', [], ROUNDS);
  readonly tokens = this.#counter('tokens_total', 'As the model server reports them.', ['model', 'kind']);
  readonly calls = this.#counter('tool_calls_total', 'Bridge calls.', ['server', 'tool', 'outcome']);
  readonly callSeconds = this.#histogram('tool_call_duration_seconds', 'Bridge calls.', ['server']);
  readonly #model = boundedLabel(100);
  readonly #outcome = boundedLabel(20);
  readonly #tool = boundedLabel(1000);

  constructor(snapshot: () => Snapshot) {
    this.#gauge('toolspan_server_state', '1 for the state that a server is in.', ['server', 'state'], () =>
      snapshot().sources.flatMap((source) =>
        STATES.map((state): Sample => [Number(source.status().state === state), source.name, state]),
      ),
    );
    this.#gauge('toolspan_server_tools', 'Tools that a server offers.', ['server'], () =>
      snapshot().sources.map(({ name, tools }) => [tools.length, name]),
    );
    this.#gauge('process_resident_memory_bytes', 'Resident memory.', [], () => [[process.memoryUsage.rss()]]);
    this.#gauge('nodejs_heap_size_used_bytes', 'Used heap.', [], () => [[process.memoryUsage().heapUsed]]);
  }

  requestEnded(_request: Observed, report: RequestReport): void {
    const { method, route, status, caller = '' } = report;
    this.requests.inc({ method, route, status, caller });
    this.requestSeconds.observe({ route }, secondsOf(report));
  }

  chatEnded(_request: Observed, { started, firstTokenAt, rounds, finish, ...report }: ChatReport): void {
    const model = this.#model(report.model);
    this.chats.inc({ model, outcome: this.#outcome(report.outcome) });
    if (rounds.length > 0) this.rounds.observe(rounds.length);
    if (firstTokenAt !== undefined)
      this.firstTokenSeconds.observe({ model }, secondsOf({ started, ended: firstTokenAt }));
    for (const kind of ['prompt', 'completion']) {
      const count = finish?.usage?.[`${kind}_tokens`];
      if (typeof count === 'number' && Number.isFinite(count) && count > 0)
        this.tokens.inc({ model, kind }, count);
    }
  }

  callEnded(_request: Observed, report: CallReport): void {
    const { server, tool, outcome } = report;
    this.calls.inc({ server, tool: this.#tool(tool), outcome });
    this.callSeconds.observe({ server }, secondsOf(report));
  }

  #counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ name: `toolspan_${name}`, help, labelNames, registers: [this.registry] });
  }

  #histogram(name: string, help: string, labelNames: string[], buckets = SECONDS): Histogram {
    return new Histogram({ name: `toolspan_${name}`, help, labelNames, buckets, registers: [this.registry] });
  }

  /** Read afresh at each scrape, so that a removed server leaves no series behind. */
  #gauge(name: string, help: string, labelNames: string[], read: () => Sample[]): void {
    const gauge: Gauge = new Gauge({
      name,
      help,
      labelNames,
      registers: [this.registry],
      collect(): void {
        gauge.reset();
        for (const [value, ...labels] of read()) gauge.labels(...labels).set(value);
      },
    });
  }
}
