import { z } from 'zod';
import type { Metrics } from './qasm/contract.js';

const count = z.number().nullable();

export const metricsSchema = z.object({
  qubits: count,
  gate_count: count,
  cnot_count: count,
  t_count: count,
  other_rotations: count,
  depth: count,
  notes: z.array(z.string()),
}) satisfies z.ZodType<Metrics>;

export const summarySchema = z.object({
  name: z.string(),
  version: z.string(),
  description: z.string().nullable(),
  tags: z.array(z.string()),
});

export const provenanceSchema = z.object({
  origin: z.enum(['built-in', 'ingest', 'promotion']),
  created_at: z.string(),
  promoted_from: z.string().optional(),
  change_id: z.string().optional(),
  notes: z.string().optional(),
});

/** Users' stores hold these, so a change needs a migration. */
export const manifestSchema = summarySchema.extend({
  ir: z.string(),
  interface: z.object({
    input_qubits: z.number(),
    output_qubits: z.number(),
    classical_bits: z.number(),
    parameters: z.array(z.string()),
  }),
  depends_on: z.array(z.object({ gadget: z.string(), version_req: z.string() })),
  metrics_hints: metricsSchema,
  hashes: z.object({ sha256: z.string() }),
  provenance: provenanceSchema,
});

export type Manifest = z.infer<typeof manifestSchema>;
export type Summary = z.infer<typeof summarySchema>;
export type Dependency = Manifest['depends_on'][number];

/** The part of a manifest that is computed from the source. */
export type Measured = Omit<Manifest, keyof Summary | 'provenance'>;

export function idOf({ name, version }: { name: string; version: string }): string {
  return `${name}@${version}`;
}
