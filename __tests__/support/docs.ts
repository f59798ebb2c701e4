import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { marked } from 'marked';
import { ROOT } from './files.js';

export const readText = (file: string) => readFileSync(join(ROOT, file), 'utf8');

export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((file) => (file.endsWith('.md') ? `docs/${file}` : [])),
];

/** The Markdown tokens of these types on a page, at any depth. */
export function tokensIn(page: string, ...types: string[]) {
  const found = [];
  marked.walkTokens(marked.lexer(readText(page)), (token) => {
    if (types.includes(token.type)) found.push({ ...token, page });
  });
  return found;
}

/** The fenced blocks in these languages, on all pages. */
export const examplesIn = (...languages: string[]) =>
  PAGES.flatMap((page) => tokensIn(page, 'code')).filter(({ lang }) => languages.includes(lang));
