import { getDocumentProxy } from 'unpdf';
import { messageOf } from '../../base/errors.js';
import { isJsonObject } from '../../base/json.js';
import { RegistryError } from '../registry-error.js';
import type { OutlineEntry, Page, PdfText, Span } from './layout/pdf-text.js';
import { MAX_TEXT_CHARS } from './paper.js';

export interface PdfInput {
  bytes: Uint8Array;
  maxPages: number;
}

type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>;
type Matrix = [number, number, number, number, number, number];
interface Bookmark {
  title: string;
  dest: string | unknown[] | null;
  items: Bookmark[];
}

const MAX_OUTLINE_ENTRIES = 5000;

export function countPages(input: PdfInput): Promise<number> {
  return withPdf(input, (pdf) => Promise.resolve(pdf.numPages));
}

/** The PDF's text with its places on the pages, and its outline. */
export function readPdf(input: PdfInput): Promise<PdfText> {
  return withPdf(input, async (pdf) => {
    const pages: Page[] = [];
    let chars = 0;
    for (let number = 1; number <= pdf.numPages; number++) {
      const page = await readPage(pdf, number);
      pages.push(page);
      for (const { text } of page.spans) chars += text.length;
      if (chars > MAX_TEXT_CHARS) {
        const message = `The PDF's text is over the limit of ${MAX_TEXT_CHARS} characters.`;
        throw new RegistryError(413, 'too_large', message);
      }
    }
    return { pages, outline: await readOutline(pdf).catch(() => []) };
  });
}

async function withPdf<T>({ bytes, maxPages }: PdfInput, use: (pdf: Pdf) => Promise<T>): Promise<T> {
  let pdf: Pdf | undefined;
  try {
    // PDF.js would print its warnings to stdout, which can be an MCP transport.
    pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0 });
    if (pdf.numPages <= maxPages) return await use(pdf);
    const message = `The PDF has ${pdf.numPages} pages, over the limit of ${maxPages} ("registry.papers.max_pages").`;
    throw new RegistryError(413, 'too_large', message);
  } catch (error) {
    if (error instanceof RegistryError) throw error;
    if (isJsonObject(error) && error.name === 'PasswordException') {
      const message = 'The PDF is encrypted and needs a password. Give a copy without one.';
      throw new RegistryError(422, 'encrypted_pdf', message);
    }
    const message = `The PDF is damaged or incomplete (${messageOf(error).replace(/\.$/, '')}). Get a fresh copy.`;
    throw new RegistryError(422, 'damaged_pdf', message);
  } finally {
    await pdf?.destroy();
  }
}

async function readPage(pdf: Pdf, number: number): Promise<Page> {
  const page = await pdf.getPage(number);
  const { items, styles } = await page.getTextContent();
  const texts = items.filter((item) => 'str' in item).filter(({ str }) => str.trim() !== '');

  // The page is read in the direction of most of its text. That drops margin stamps and axis labels.
  const turnOf = ([a, b]: Matrix): number => (Math.round(Math.atan2(b, a) / (Math.PI / 2)) + 4) % 4;
  const chars = [0, 1, 2, 3].map((turn) =>
    texts.reduce((sum, item) => sum + (turnOf(item.transform as Matrix) === turn ? item.str.length : 0), 0),
  );
  const turn = chars.indexOf(Math.max(...chars));
  const viewport = page.getViewport({ scale: 1, rotation: turn * 90 });

  const spans = texts.flatMap(({ str, transform, width, fontName }): Span[] => {
    const [, , c, d, e, f] = transform as Matrix;
    if (turnOf(transform as Matrix) !== turn) return [];
    const [left, y] = viewport.convertToViewportPoint(e, f) as [number, number];
    const text = str.replace(/\p{Cc}/gu, '');
    const isMono = styles[fontName]?.fontFamily === 'monospace';
    return text
      ? [{ text, left, right: left + width, y, size: Math.hypot(c, d), font: fontName, isMono }]
      : [];
  });
  page.cleanup();
  return { width: viewport.width, spans };
}

async function readOutline(pdf: Pdf): Promise<OutlineEntry[]> {
  const entries: OutlineEntry[] = [];
  const visit = async (bookmarks: Bookmark[], depth: number): Promise<void> => {
    for (const { title, dest, items } of bookmarks) {
      if (entries.length >= MAX_OUTLINE_ENTRIES) return;
      entries.push({ title, depth, page: await pageOf(pdf, dest).catch(() => undefined) });
      await visit(items, depth + 1);
    }
  };
  // Its type leaves out the null of a PDF without an outline.
  const outline: unknown = await pdf.getOutline();
  if (Array.isArray(outline)) await visit(outline as Bookmark[], 1);
  return entries;
}

async function pageOf(pdf: Pdf, dest: Bookmark['dest']): Promise<number> {
  const place: unknown[] | null = typeof dest === 'string' ? await pdf.getDestination(dest) : dest;
  const target = place?.[0];
  return typeof target === 'number' ? target : pdf.getPageIndex(target as Parameters<Pdf['getPageIndex']>[0]);
}
