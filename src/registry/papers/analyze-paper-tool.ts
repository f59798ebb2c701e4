import { z } from 'zod';
import type { PapersConfig } from '../../config/papers-schema.js';
import { defineTool, READS, type RegistryTool } from '../define-tool.js';
import { RegistryError } from '../registry-error.js';
import type { Analysis } from './analysis/analyze.js';
import type { Library, Reading } from './library.js';
import { MAX_TEXT_CHARS } from './paper.js';
import { fileSource } from './sources/file-source.js';

const TEXT_FILE = /\.(md|markdown|txt|tex)$/i;

const args = z.object({
  paper_id: z.string().max(100).optional().describe('From extract_paper'),
  paper_text: z.string().max(MAX_TEXT_CHARS).optional(),
  paper_path: z.string().max(4096).optional().describe('Path of a PDF or text file on the server'),
});

const evidence = { mentions: z.int(), passages: z.array(z.string()) };
const result = z.object({
  status: z.enum(['running', 'done']),
  paper_id: z.string().optional(),
  next: z.string(),
  gadgets: z
    .array(
      z.object({
        name: z.string(),
        version: z.string(),
        description: z.string().nullable(),
        matched: z.array(z.string()),
        ...evidence,
      }),
    )
    .optional(),
  gadgets_total: z.int().optional(),
  missing_concepts: z.array(z.object({ concept: z.string(), ...evidence })).optional(),
});

export function analyzePaperTool(parts: {
  config: PapersConfig;
  library: Library;
  analyze: (text: string, signal: AbortSignal) => Promise<Analysis>;
}): RegistryTool {
  const { config, library, analyze } = parts;

  async function read(given: z.output<typeof args>, signal: AbortSignal): Promise<Reading | string> {
    const { paper_id: id, paper_text: text, paper_path: path } = given;
    if (id) return library.fromId(id, signal);
    if (text && !path) return text;
    if (text || !path) {
      const message = 'Give exactly one of paper_id, paper_text and paper_path.';
      throw new RegistryError(400, 'invalid_request', message);
    }
    const source = await fileSource(path, config);
    if (!TEXT_FILE.test(path)) return library.fromSource(source, signal);
    const content = (await source.read(signal)).toString();
    if (content.length <= MAX_TEXT_CHARS) return content;
    throw new RegistryError(413, 'too_large', `The text is over the limit of ${MAX_TEXT_CHARS} characters.`);
  }

  return defineTool({
    name: 'analyze_paper_for_gadgets',
    description:
      'Find the gadgets that fit a paper, with the passages that matched, and its concepts that have no gadget yet. Give paper_id, paper_text or paper_path.',
    annotations: READS,
    args,
    result,
    run: async (given, signal) => {
      const reading = await read(given, signal);
      if (typeof reading === 'string') return present(await analyze(reading, signal));
      if (reading.status === 'done') {
        return { paper_id: reading.paper.id, ...present(await analyze(reading.paper.markdown, signal)) };
      }
      const again = JSON.stringify({ paper_id: reading.id });
      return {
        status: reading.status,
        paper_id: reading.id,
        next: `The paper is still being read. Call analyze_paper_for_gadgets again with ${again}.`,
      };
    },
  });
}

function present(analysis: Analysis): z.output<typeof result> {
  const found =
    analysis.gadgets.length > 0 ? 'Call get_gadget to see a gadget.' : 'No gadget fits this paper.';
  const missing = analysis.missing_concepts.length > 0 ? ' ingest_gadget can add the missing concepts.' : '';
  return { status: 'done', next: found + missing, ...analysis };
}
