import { z } from 'zod';
import type { Circuits } from '../circuits.js';
import { defineTool, READS, type RegistryTool } from '../define-tool.js';
import { idOf } from '../manifest.js';
import type { Shelf } from '../shelf.js';
import { gadgetName, range } from './arguments.js';

const places = z.array(z.number());

/** For the console, through the REST routes. They are not listed, so no model or MCP client can call them. */
export const pictureTools = ({ shelf, circuits }: { shelf: Shelf; circuits: Circuits }): RegistryTool[] => [
  defineTool({
    name: 'draw_gadget',
    description: "A gadget's operations, for a diagram.",
    annotations: READS,
    args: z.object({ name: gadgetName, version: range }),
    result: z.object({
      qubits: z.array(z.string()),
      gates: z.array(z.object({ label: z.string(), controls: places, targets: places })),
      is_cut: z.boolean(),
    }),
    run: async ({ name, version }, signal) => circuits.draw(await shelf.get(name, version), signal),
  }),

  defineTool({
    name: 'diff_versions',
    description: 'The diff from another version to this one.',
    annotations: READS,
    args: z.object({ name: gadgetName, version: range, from: range }),
    result: z.object({ diff: z.string() }),
    async run({ name, version, from }, signal) {
      const side = async (wanted: string): Promise<{ name: string; text: string }> => {
        const { manifest, qasm } = await shelf.get(name, wanted);
        return { name: idOf(manifest), text: qasm };
      };
      return { diff: await circuits.diff([await side(from), await side(version)], signal) };
    },
  }),
];
