import { z } from 'zod';
import { isJsonObject } from '../../base/json.js';
import { VERSION } from '../../base/package-info.js';
import type { Circuits } from '../circuits.js';
import { defineTool, READS, withoutBlanks, type RegistryTool } from '../define-tool.js';
import { metricsSchema } from '../manifest.js';
import { gadgetName, gadgetSource, listOf, range, structured } from './arguments.js';

const replacement = z
  .object({
    name: gadgetName.toLowerCase().optional(),
    version: range.optional(),
    qasm: gadgetSource.optional(),
  })
  .refine(
    ({ name, version, qasm }) => (qasm === undefined) !== ((name ?? version) === undefined),
    'must have either "qasm", or a "name" or "version"',
  );

const override = z.object({
  target: z.string().max(200).describe("The marker's name"),
  replacement: z.preprocess(filledIn, replacement),
});

/** An empty source with nothing beside it is meant: it removes the marker. */
function filledIn(given: unknown): unknown {
  if (!isJsonObject(given)) return given;
  const filled = withoutBlanks(given);
  return Object.keys(filled).length === 0 && given.qasm === '' ? { qasm: '' } : filled;
}

export const compileCircuitTool = (circuits: Circuits): RegistryTool =>
  defineTool({
    name: 'compile_circuit',
    description:
      'Check an OpenQASM circuit, replace markers such as @gadget("bell-pair") q[0], q[1]; with real gates, and count its CNOT gates, T gates and depth.',
    annotations: READS,
    args: z.object({
      initial_qasm: z.string().describe('OpenQASM 2 or 3 source'),
      gadget_overrides: listOf(override, 1000)
        .default([])
        .describe('Another gadget, version or source for a marker'),
      mode: z
        .enum(['baseline', 'optimize'])
        .default('baseline')
        .describe('optimize cancels and merges gates'),
    }),
    result: z.object({
      compiled_qasm: z.string(),
      report: z.object({
        metrics: metricsSchema,
        warnings: z.array(z.string()),
        gadgets_used: z.array(z.string()),
      }),
      provenance: z.object({
        registry_url: z.string(),
        compiled_at: z.string(),
        compiler_version: z.string(),
      }),
    }),
    prepare: (args) => ({
      initial_qasm: args.qasm,
      ...args,
      gadget_overrides: structured(args, 'gadget_overrides'),
    }),
    async run({ initial_qasm: source, gadget_overrides: overrides, mode }, signal) {
      const { qasm, metrics, warnings, gadgetsUsed } = await circuits.compile(
        { qasm: source, overrides, mode },
        signal,
      );
      return {
        compiled_qasm: qasm,
        report: { metrics, warnings, gadgets_used: gadgetsUsed },
        provenance: {
          registry_url: '/gadgets',
          compiled_at: new Date().toISOString(),
          compiler_version: VERSION,
        },
      };
    },
  });
