import type { Counter, Histogram } from 'prom-client';
import type { JsonObject } from '../base/json.js';
import type { Metrics } from './metrics.js';

/** The metrics as a person would want them: totals and means since the start. */
export async function summarise(metrics: Metrics): Promise<JsonObject> {
  return {
    requests: await tally(metrics.requests, ['status', 'caller']),
    chats: {
      ...(await tally(metrics.chats, ['model', 'outcome'])),
      mean_rounds: await meanOf(metrics.rounds, 1),
      mean_ms_to_first_token: await meanOf(metrics.firstTokenSeconds, 1000),
    },
    tokens: await tally(metrics.tokens, ['kind', 'model']),
    tool_calls: {
      ...(await tally(metrics.calls, ['outcome', 'server', 'tool'])),
      mean_ms: await meanOf(metrics.callSeconds, 1000),
    },
  };
}

async function tally(counter: Counter, by: string[]): Promise<JsonObject> {
  const { values } = await counter.get();
  const groups = by.map((label): [string, JsonObject] => {
    const sums = new Map<string, number>();
    for (const { labels, value } of values) {
      const key = String(labels[label] || 'none');
      sums.set(key, (sums.get(key) ?? 0) + value);
    }
    return [`by_${label}`, Object.fromEntries([...sums].sort((a, b) => b[1] - a[1]))];
  });
  return { total: values.reduce((sum, { value }) => sum + value, 0), ...Object.fromEntries(groups) };
}

async function meanOf(histogram: Histogram, scale: number): Promise<number | null> {
  const { values } = await histogram.get();
  const total = (suffix: string): number =>
    values.reduce((sum, { metricName, value }) => sum + (metricName?.endsWith(suffix) ? value : 0), 0);
  return total('_count') === 0 ? null : Math.round((total('_sum') / total('_count')) * scale * 10) / 10;
}
