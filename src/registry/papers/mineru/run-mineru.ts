import type { MineruConfig } from '../../../config/papers-schema.js';
import { createMineruRedactor } from '../../../config/redactor.js';
import { RegistryError } from '../../registry-error.js';
import { MAX_TEXT_CHARS } from '../paper.js';
import { callApi } from './call-api.js';
import { MineruError } from './mineru-error.js';
import { runCommand } from './run-command.js';

const IMAGE = /!\[([^[\]\n]{0,500})\]\([^()\s]*\)|<img\b[^<>]*>/g;

/** MinerU's markdown. Formulas stay LaTeX; a figure keeps its place and caption, but not its pixels. */
export async function runMineru(pdf: Buffer, config: MineruConfig, signal: AbortSignal): Promise<string> {
  signal.throwIfAborted();
  const { url, command = '' } = config;
  const running = url
    ? callApi(pdf, { ...config, url }, signal)
    : runCommand(pdf, { ...config, command }, signal);
  const output = await running.catch((error: unknown) => {
    if (error instanceof MineruError)
      error.message = createMineruRedactor(config, process.env)(error.message);
    throw error;
  });
  const markdown = output
    .replace(IMAGE, (_image, alt?: string) => (alt ? `[Figure: ${alt}]` : '[Figure]'))
    .replace(/[^\P{Cc}\n\t]/gu, '');
  if (markdown.trim() === '') throw new RegistryError(422, 'no_text', 'MinerU found no text in the PDF.');
  if (markdown.length <= MAX_TEXT_CHARS) return markdown;
  throw new RegistryError(
    413,
    'too_large',
    `The PDF's text is over the limit of ${MAX_TEXT_CHARS} characters.`,
  );
}
