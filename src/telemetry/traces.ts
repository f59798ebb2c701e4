import type { IncomingHttpHeaders } from 'node:http';
import {
  defaultTextMapGetter,
  defaultTextMapSetter,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  trace,
  type Attributes,
  type Context,
  type Tracer,
} from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import {
  BasicTracerProvider,
  BatchSpanProcessor,
  ParentBasedSampler,
  TraceIdRatioBasedSampler,
} from '@opentelemetry/sdk-trace-base';
import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { VERSION } from '../base/package-info.js';
import { settlesWithin } from '../base/wait.js';
import type { TelemetryConfig } from '../config/telemetry-schema.js';
import type { CallReport } from '../tools/catalog.js';
import type { ChatReport, Observed, Observer, Period, RequestReport } from './observer.js';

const LAST_EXPORT_MS = 3000;

/** OpenTelemetry spans: one for each request, and below it one for each round and call. None holds any text of a chat. */
export class Traces implements Observer {
  readonly #provider: BasicTracerProvider;
  readonly #tracer: Tracer;
  readonly #propagator = new W3CTraceContextPropagator();
  readonly #contexts = new WeakMap<Observed['signal'], Context>();

  /** Nothing is registered globally, so a program that embeds the gateway keeps its own set-up. */
  constructor({ service_name, otel_endpoint: url, headers, sample_ratio }: TelemetryConfig, log: Log) {
    const otlp = new OTLPTraceExporter({ url, headers });
    let isFailing = false;
    const exporter: ConstructorParameters<typeof BatchSpanProcessor>[0] = {
      shutdown: () => otlp.shutdown(),
      export: (spans, done) =>
        otlp.export(spans, (result) => {
          if (result.error && !isFailing)
            log.warn(`Traces cannot be sent to "telemetry.otel_endpoint": ${messageOf(result.error)}`);
          isFailing = result.error !== undefined;
          done(result);
        }),
    };
    this.#provider = new BasicTracerProvider({
      resource: resourceFromAttributes({ 'service.name': service_name, 'service.version': VERSION }),
      sampler: new ParentBasedSampler({ root: new TraceIdRatioBasedSampler(sample_ratio) }),
      spanProcessors: [new BatchSpanProcessor(exporter)],
    });
    this.#tracer = this.#provider.getTracer('toolspan', VERSION);
  }

  requestBegan({ signal }: Observed, headers: IncomingHttpHeaders): Record<string, string> {
    const caller = this.#propagator.extract(ROOT_CONTEXT, headers, defaultTextMapGetter);
    const context = trace.setSpan(
      caller,
      this.#tracer.startSpan('request', { kind: SpanKind.SERVER }, caller),
    );
    const onward = {};
    this.#contexts.set(signal, context);
    this.#propagator.inject(context, onward, defaultTextMapSetter);
    return onward;
  }

  requestEnded(request: Observed, { method, route, status, caller }: RequestReport): void {
    trace
      .getSpan(this.#contextOf(request))
      ?.updateName(`${method} ${route}`)
      .setAttributes({
        'http.request.method': method,
        'http.route': route,
        'http.response.status_code': status,
        'toolspan.caller': caller,
      })
      .setStatus({ code: status >= 500 ? SpanStatusCode.ERROR : SpanStatusCode.UNSET })
      .end();
  }

  chatEnded(request: Observed, report: ChatReport): void {
    const { model = 'unknown', outcome, finish, rounds } = report;
    const usage = finish?.usage;
    const count = (key: string): number | undefined =>
      typeof usage?.[key] === 'number' ? usage[key] : undefined;
    const attributes = {
      'gen_ai.operation.name': 'chat',
      'gen_ai.request.model': model.slice(0, 200),
      'gen_ai.response.finish_reasons': [outcome],
      'gen_ai.usage.input_tokens': count('prompt_tokens'),
      'gen_ai.usage.output_tokens': count('completion_tokens'),
    };
    const chat = this.#record(`chat ${model.slice(0, 200)}`, report, {
      parent: this.#contextOf(request),
      attributes,
      hasFailed: outcome === 'error',
    });
    rounds.forEach((round, at) =>
      this.#record('model round', round, {
        parent: chat,
        attributes: { 'toolspan.round': at + 1 },
        hasFailed: false,
      }),
    );
  }

  callEnded(request: Observed, report: CallReport): void {
    const { server, tool, outcome } = report;
    const attributes = {
      'gen_ai.operation.name': 'execute_tool',
      'gen_ai.tool.name': tool,
      'toolspan.server': server,
      'toolspan.outcome': outcome,
    };
    this.#record(`execute_tool ${tool}`, report, {
      parent: this.#contextOf(request),
      attributes,
      hasFailed: outcome !== 'ok',
    });
  }

  async close(): Promise<void> {
    await settlesWithin(this.#provider.shutdown(), LAST_EXPORT_MS);
  }

  #contextOf({ signal }: Observed): Context {
    return this.#contexts.get(signal) ?? ROOT_CONTEXT;
  }

  #record(
    name: string,
    { started, ended }: Period,
    { parent, attributes, hasFailed }: { parent: Context; attributes: Attributes; hasFailed: boolean },
  ): Context {
    const span = this.#tracer.startSpan(name, { startTime: started, attributes }, parent);
    span.setStatus({ code: hasFailed ? SpanStatusCode.ERROR : SpanStatusCode.UNSET }).end(ended);
    return trace.setSpan(parent, span);
  }
}
