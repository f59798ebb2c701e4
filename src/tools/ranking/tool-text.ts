import type { CatalogEntry } from '../snapshot.js';

/** What ranking knows of a tool. */
export interface ToolText {
  /** Its name, title and keywords. */
  label: string;
  description: string;
  /** Its server's name and its arguments' names. */
  context: string;
}

/** A part of what the tools are ranked against. */
export interface Passage {
  text: string;
  weight: number;
}

const MAX_CHARS = 2000;

export function toolText({ tool, source }: CatalogEntry, keywords: readonly string[]): ToolText {
  const title = tool.title ?? tool.annotations?.title;
  return {
    label: [tool.name, title ?? [], keywords].flat().join(' ').slice(0, MAX_CHARS),
    description: (tool.description ?? '').slice(0, MAX_CHARS),
    context: [source.name, ...Object.keys(tool.inputSchema.properties ?? {})].join(' ').slice(0, MAX_CHARS),
  };
}

/** A long message has its question at the start or at the end, around what was pasted. */
export function bothEnds(text: string, maxChars: number): string {
  return text.length <= maxChars ? text : `${text.slice(0, maxChars / 2)} ${text.slice(-maxChars / 2)}`;
}
