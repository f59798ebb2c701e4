import { RegistryError } from '../registry-error.js';
import { serveTasks } from '../threads/serve-tasks.js';
import { toMarkdown } from './layout/to-markdown.js';
import type { Extraction } from './paper.js';
import { countPages, readPdf, type PdfInput } from './read-pdf.js';

const OFFER = 'MinerU can read scans: set "registry.papers.mineru".';
const MAX_PAGES_LISTED = 20;

async function extract(input: PdfInput): Promise<Extraction> {
  const pdf = await readPdf(input);
  const markdown = toMarkdown(pdf);
  if (markdown.trim() === '') {
    throw new RegistryError(422, 'no_text', `The PDF has no text, so it is probably a scan. ${OFFER}`);
  }
  const blank = pdf.pages.flatMap(({ spans }, at) => (spans.length === 0 ? at + 1 : []));
  const listed =
    blank.slice(0, MAX_PAGES_LISTED).join(', ') + (blank.length > MAX_PAGES_LISTED ? ', ...' : '');
  const warnings = blank.length > 0 ? [`Pages without text, blank or scanned: ${listed}. ${OFFER}`] : [];
  return { markdown, pages: pdf.pages.length, warnings };
}

const tasks = { extract, countPages };

export type PdfTasks = typeof tasks;
export default serveTasks(tasks);
