import { z } from 'zod';
import { isList } from '../../base/json.js';
import { defineTool, READS, type RegistryTool } from '../define-tool.js';
import { manifestSchema, provenanceSchema, summarySchema, type Manifest } from '../manifest.js';
import { resolve } from '../resolve.js';
import { search } from '../search.js';
import type { Shelf } from '../shelf.js';
import { inRange } from '../versions.js';
import { gadgetName, listOf, paging, range, structured } from './arguments.js';
import { asReference } from './as-reference.js';

const optionalRange = range.optional().describe('Version or range. Default: latest');

export const searchGadgetsTool = (shelf: Shelf): RegistryTool =>
  defineTool({
    name: 'search_gadgets',
    description: 'Find reusable quantum circuits (gadgets) by keyword. With no query, list them all.',
    annotations: READS,
    args: z.object({ query: z.string().max(500).default(''), ...paging }),
    result: z.object({ gadgets: z.array(summarySchema), total: z.number() }),
    async run({ query, limit, offset }) {
      const found = search(await shelf.latest(), query);
      return { gadgets: found.slice(offset, offset + limit), total: found.length };
    },
  });

export const getGadgetTool = (shelf: Shelf): RegistryTool =>
  defineTool({
    name: 'get_gadget',
    description:
      "Get a gadget's OpenQASM source, metrics and versions, and the marker that uses it in a circuit.",
    annotations: READS,
    args: z.object({ name: gadgetName, version: optionalRange }),
    result: manifestSchema.extend({
      qasm: z.string(),
      usage: z.string(),
      history: z.array(provenanceSchema.extend({ version: z.string() })),
    }),
    // Other tools' results name a gadget as `name@version`.
    prepare: (args) =>
      typeof args.name === 'string' ? { version: args.version, ...asReference(args.name) } : args,
    async run({ name, version }) {
      const { manifest, qasm } = await shelf.get(name, version);
      const history = inRange(await shelf.versions(name), undefined).map((other) => ({
        version: other.version,
        ...other.provenance,
      }));
      return { ...manifest, qasm, usage: markerFor(manifest), history };
    },
  });

export const resolveDependenciesTool = (shelf: Shelf): RegistryTool =>
  defineTool({
    name: 'resolve_dependencies',
    description: 'List the exact versions of these gadgets and of all that they need, dependencies first.',
    annotations: READS,
    args: z.object({ gadgets: listOf(z.object({ name: gadgetName, version: optionalRange }), 1000) }),
    result: z.object({
      resolved: z.array(z.object({ name: z.string(), version: z.string(), sha256: z.string() })),
    }),
    prepare(args) {
      const gadgets = structured(args, 'gadgets');
      return { gadgets: isList(gadgets) ? gadgets.map(asReference) : gadgets };
    },
    async run({ gadgets }) {
      const manifests = await resolve(
        gadgets.map(({ name, version }) => ({ name, range: version })),
        shelf,
      );
      return { resolved: manifests.map(({ name, version, hashes }) => ({ name, version, ...hashes })) };
    },
  });

function markerFor({ name, interface: { input_qubits: qubits, parameters } }: Manifest): string {
  const operands =
    qubits > 4 ? `q[0:${qubits - 1}]` : Array.from({ length: qubits }, (_, at) => `q[${at}]`).join(', ');
  return `@gadget("${name}")${parameters.length > 0 ? `(${parameters.join(', ')})` : ''} ${operands};`;
}
