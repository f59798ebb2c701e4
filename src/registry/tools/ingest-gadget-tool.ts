import { z } from 'zod';
import { isJsonObject, isList, type JsonObject } from '../../base/json.js';
import { ADDS, defineTool, withoutBlanks, type RegistryTool } from '../define-tool.js';
import { idOf, manifestSchema } from '../manifest.js';
import type { Publisher } from '../publisher.js';
import { RegistryError } from '../registry-error.js';
import {
  description,
  exactVersion,
  gadgetSource,
  listOf,
  metadata,
  newName,
  range,
  structured,
  tags,
} from './arguments.js';
import { asReference } from './as-reference.js';

const args = z.object({
  qasm: gadgetSource.describe('OpenQASM source: a gate definition or a whole circuit'),
  name: newName.optional().describe('Such as my-gadget'),
  version: exactVersion.default('1.0.0'),
  description: description.optional(),
  tags: tags.optional(),
  depends_on: listOf(z.object({ gadget: newName, version_req: range.default('*') }), 100)
    .default([])
    .describe('Only for gadgets that no marker in the source names'),
  metadata: metadata.default({}),
});

export const ingestGadgetTool = (publisher: Publisher): RegistryTool =>
  defineTool({
    name: 'ingest_gadget',
    description:
      'Publish OpenQASM source as a new gadget. Its qubits and metrics are computed. A published version never changes.',
    annotations: ADDS,
    args,
    result: z.object({
      success: z.boolean(),
      gadget_id: z.string(),
      manifest: manifestSchema,
      storage_path: z.string(),
      ai_extraction: z.record(z.string(), z.unknown()),
      warnings: z.array(z.string()),
    }),
    prepare: flattened,
    async run(submission, signal) {
      const { manifest, proposed, warnings } = await publisher.publish(submission, 'ingest', signal);
      return {
        success: true,
        gadget_id: idOf(manifest),
        manifest,
        storage_path: storagePathOf(manifest),
        ai_extraction: { ...proposed },
        warnings,
      };
    },
  });

export function storagePathOf({ name, version }: { name: string; version: string }): string {
  return `database:gadgets/${name}/${version}`;
}

/** The fields may also come in a `manifest`. Those that we do not know are kept as metadata. */
function flattened({ manifest_json, manifest: nested, ...given }: JsonObject): JsonObject {
  const manifest =
    structured(nested === undefined ? { manifest_json } : { manifest: nested }, 'manifest') ?? {};
  if (!isJsonObject(manifest))
    throw new RegistryError(422, 'invalid_request', 'The manifest must be a JSON object.');
  const all = Object.entries({ ...withoutBlanks(manifest), ...given });
  const known = Object.fromEntries(all.filter(([key]) => Object.hasOwn(args.shape, key)));
  const others = Object.fromEntries(all.filter(([key]) => !Object.hasOwn(args.shape, key)));
  const own = known.metadata ?? {};
  return {
    ...known,
    tags: typeof known.tags === 'string' ? known.tags.split(',').filter((tag) => tag.trim()) : known.tags,
    depends_on: isList(known.depends_on)
      ? known.depends_on.map(asReference).map(({ name, version }) => ({ gadget: name, version_req: version }))
      : known.depends_on,
    metadata: isJsonObject(own) ? { ...others, ...own } : own,
  };
}
