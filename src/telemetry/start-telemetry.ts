import type { Log } from '../base/log.js';
import type { Redactor } from '../config/redactor.js';
import type { Config } from '../config/schema.js';
import type { Snapshot } from '../tools/snapshot.js';
import { Metrics } from './metrics.js';
import type { Observer } from './observer.js';
import { RecentRequests } from './recent-requests.js';

export interface TelemetryParts {
  config: Pick<Config, 'telemetry' | 'logging'>;
  snapshot: () => Snapshot;
  nameOf: (callerId: string) => string;
  redact: Redactor;
  log: Log;
}

export interface Telemetry {
  metrics: Metrics;
  recent: RecentRequests;
  /** Those two, and the traces if they are on. */
  observers: readonly Observer[];
  close: () => Promise<void>;
}

export async function startTelemetry({
  config,
  snapshot,
  nameOf,
  redact,
  log,
}: TelemetryParts): Promise<Telemetry> {
  const metrics = new Metrics(snapshot);
  const recent = new RecentRequests({ keepsText: config.logging.message_text, nameOf, redact });
  // Loaded only when asked for: OpenTelemetry would add to every start.
  const traces = config.telemetry.enabled
    ? new (await import('./traces.js')).Traces(config.telemetry, log)
    : undefined;
  return {
    metrics,
    recent,
    observers: [metrics, recent, ...(traces ? [traces] : [])],
    close: async () => traces?.close(),
  };
}
