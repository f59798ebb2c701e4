import { z } from 'zod';
import { flag, headers, httpUrl, number } from './values.js';

export const telemetrySchema = z.strictObject({
  enabled: flag.default(false),
  service_name: z.string().min(1).default('toolspan'),
  otel_endpoint: httpUrl.default('http://localhost:4318/v1/traces'),
  headers: headers.default({}),
  sample_ratio: number(z.number().min(0).max(1)).default(1),
});

export type TelemetryConfig = z.output<typeof telemetrySchema>;
