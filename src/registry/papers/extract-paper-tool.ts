import { z } from 'zod';
import type { PapersConfig } from '../../config/papers-schema.js';
import { defineTool, type RegistryTool } from '../define-tool.js';
import { RegistryError } from '../registry-error.js';
import type { Library, Reading } from './library.js';
import type { Paper } from './paper.js';
import { fileSource } from './sources/file-source.js';
import { urlSource, type Network } from './sources/url-source.js';
import { splitIntoParts } from './split-into-parts.js';

const args = z.object({
  url: z.string().max(8192).optional().describe('http(s) link to a PDF'),
  pdf_path: z.string().max(4096).optional().describe('Path of a PDF on the server'),
  paper_id: z.string().max(100).optional().describe('From an earlier call'),
  part: z.int().min(1).optional().describe('Which part of a long paper; default 1'),
});

const result = z.object({
  status: z.enum(['running', 'done']),
  paper_id: z.string(),
  next: z.string(),
  engine: z.string().optional(),
  sha256: z.string().optional(),
  pages: z.int().optional(),
  warnings: z.array(z.string()).optional(),
  part: z.int().optional(),
  parts: z.int().optional(),
  markdown: z.string().optional(),
});

export function extractPaperTool(parts: {
  config: PapersConfig;
  library: Library;
  network: Partial<Network> | undefined;
}): RegistryTool {
  const { config, library, network } = parts;

  async function read(given: z.output<typeof args>, signal: AbortSignal): Promise<Reading> {
    const { url, pdf_path: path, paper_id: id } = given;
    // Models repeat their first arguments beside the id.
    if (id) return library.fromId(id, signal);
    if (url && !path) return library.fromSource(urlSource(url, config, network), signal);
    if (path && !url) return library.fromSource(await fileSource(path, config), signal);
    throw new RegistryError(400, 'invalid_request', 'Give exactly one of url, pdf_path and paper_id.');
  }

  return defineTool({
    name: 'extract_paper',
    description:
      'Read a PDF paper as markdown. Give url or pdf_path. If status is "running", call again with the paper_id.',
    annotations: { readOnlyHint: true, openWorldHint: true },
    args,
    result,
    run: async (given, signal) => {
      const reading = await read(given, signal);
      if (reading.status === 'done') return present(reading.paper, given.part ?? 1, config.part_chars);
      const again = JSON.stringify({ paper_id: reading.id, part: given.part });
      return {
        status: reading.status,
        paper_id: reading.id,
        next: `The paper is still being read. Call extract_paper again with ${again}.`,
      };
    },
  });
}

function present(paper: Paper, part: number, partChars: number): z.output<typeof result> {
  const { id, engine, sha256, pages, warnings } = paper;
  const parts = splitIntoParts(paper.markdown, partChars);
  const markdown = parts[part - 1];
  if (markdown === undefined) {
    const message = `There is no part ${part}: the paper ends with part ${parts.length}.`;
    throw new RegistryError(400, 'invalid_request', message);
  }
  const more =
    part < parts.length
      ? `For more text, call extract_paper with ${JSON.stringify({ paper_id: id, part: part + 1 })}.`
      : 'This is the end of the paper.';
  return {
    status: 'done',
    paper_id: id,
    next: `${more} To find gadgets for it, call analyze_paper_for_gadgets with ${JSON.stringify({ paper_id: id })}.`,
    engine,
    sha256,
    pages,
    warnings,
    part,
    parts: parts.length,
    // Last, so that a lower `tools.max_result_chars` cuts only this.
    markdown,
  };
}
