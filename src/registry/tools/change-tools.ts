import { z } from 'zod';
import type { Change, Changes } from '../changes.js';
import type { Circuits } from '../circuits.js';
import { ADDS, defineTool, READS, type RegistryTool } from '../define-tool.js';
import { idOf, metricsSchema } from '../manifest.js';
import type { Shelf } from '../shelf.js';
import { description, exactVersion, gadgetName, gadgetSource, metadata, paging, range } from './arguments.js';
import { storagePathOf } from './ingest-gadget-tool.js';

export interface ChangeParts {
  shelf: Shelf;
  changes: Changes;
  circuits: Circuits;
}

const base = { name: gadgetName, version: range.describe('The version that the change is made to') };
const changeId = z.string().max(200);
const source = z.enum(['manual', 'ai', 'optimizer']);
const anyObject = z.record(z.string(), z.unknown());

const changeView = z.object({
  id: z.string(),
  qasm: z.string(),
  metadata: anyObject,
  metrics: metricsSchema,
  diff_from_base: z.string(),
  source,
  notes: z.string().nullable(),
  created_at: z.string(),
  promoted_to: z.string().nullable(),
});

export const changeTools = ({ shelf, changes }: ChangeParts): RegistryTool[] => [
  defineTool({
    name: 'list_changes',
    description: 'List the changes proposed to one version of a gadget, with their ids, diffs and metrics.',
    annotations: READS,
    args: z.object({ ...base, ...paging }),
    result: z.object({
      gadget_name: z.string(),
      gadget_version: z.string(),
      base_qasm: z.string(),
      base_metadata: anyObject,
      changes: z.array(changeView),
      total: z.number(),
      created_at: z.string(),
      updated_at: z.string(),
    }),
    async run({ name, version, ...page }) {
      const gadget = await shelf.get(name, version);
      const { changes: listed, total, lastAt } = await changes.list(gadget, page);
      return {
        gadget_name: gadget.manifest.name,
        gadget_version: gadget.manifest.version,
        base_qasm: gadget.qasm,
        base_metadata: gadget.metadata,
        changes: listed.map(viewOf),
        total,
        created_at: gadget.manifest.provenance.created_at,
        updated_at: lastAt,
      };
    },
  }),

  defineTool({
    name: 'add_change',
    description:
      'Propose new OpenQASM source for a gadget. Returns a change_id, the diff and the metrics. The gadget stays as it is until promote_change.',
    annotations: ADDS,
    args: z.object({
      ...base,
      qasm: gadgetSource.describe('The whole new source'),
      source: source.default('manual').describe('Who wrote it'),
      notes: z.string().max(10_000).optional(),
      metadata: metadata.default({}),
    }),
    result: z.object({
      change_id: z.string(),
      diff_from_base: z.string(),
      metrics: metricsSchema,
      warnings: z.array(z.string()),
    }),
    async run({ name, version, ...proposal }, signal) {
      const { change, warnings } = await changes.add(await shelf.get(name, version), proposal, signal);
      return {
        change_id: change.id,
        diff_from_base: change.diff,
        metrics: change.measured.metrics_hints,
        warnings,
      };
    },
  }),

  defineTool({
    name: 'promote_change',
    description: 'Publish a change from add_change as a new, greater version of its gadget.',
    annotations: ADDS,
    args: z.object({
      ...base,
      change_id: changeId,
      new_version: exactVersion.describe('Such as 1.1.0'),
      description: description.optional(),
    }),
    result: z.object({ success: z.boolean(), new_gadget_id: z.string(), storage_path: z.string() }),
    async run(args) {
      const next = { version: args.new_version, description: args.description };
      const manifest = await changes.promote(await shelf.get(args.name, args.version), args.change_id, next);
      return { success: true, new_gadget_id: idOf(manifest), storage_path: storagePathOf(manifest) };
    },
  }),
];

/** Only the REST routes call these. They are not listed, so no model or MCP client can. */
export const unlistedChangeTools = ({ shelf, changes, circuits }: ChangeParts): RegistryTool[] => [
  defineTool({
    name: 'get_change',
    description: 'One change.',
    annotations: READS,
    args: z.object({ ...base, id: changeId }),
    result: changeView,
    run: async ({ name, version, id }) => viewOf(await changes.get(await shelf.get(name, version), id)),
  }),

  defineTool({
    name: 'delete_change',
    description: 'Deletes a change that was not promoted.',
    annotations: { destructiveHint: true },
    args: z.object({ ...base, id: changeId }),
    result: z.object({ success: z.boolean(), deleted: z.string() }),
    async run({ name, version, id }) {
      await changes.delete(await shelf.get(name, version), id);
      return { success: true, deleted: id };
    },
  }),

  defineTool({
    name: 'compare_changes',
    description: 'The diff from one change to another.',
    annotations: READS,
    args: z.object({ ...base, a: changeId, b: changeId }),
    result: z.object({
      change_a: z.string(),
      change_b: z.string(),
      diff: z.string(),
      metrics_a: metricsSchema,
      metrics_b: metricsSchema,
    }),
    async run(args, signal) {
      const gadget = await shelf.get(args.name, args.version);
      const [a, b] = [await changes.get(gadget, args.a), await changes.get(gadget, args.b)];
      const diff = await circuits.diff(
        [
          { name: a.id, text: a.qasm },
          { name: b.id, text: b.qasm },
        ],
        signal,
      );
      return {
        change_a: a.id,
        change_b: b.id,
        diff,
        metrics_a: a.measured.metrics_hints,
        metrics_b: b.measured.metrics_hints,
      };
    },
  }),
];

function viewOf(change: Change): z.infer<typeof changeView> {
  return {
    id: change.id,
    qasm: change.qasm,
    metadata: change.metadata,
    metrics: change.measured.metrics_hints,
    diff_from_base: change.diff,
    source: change.source,
    notes: change.notes ?? null,
    created_at: change.createdAt,
    promoted_to: change.promotedTo,
  };
}
