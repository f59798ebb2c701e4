/** What an engine makes of a PDF. */
export interface Extraction {
  markdown: string;
  pages: number;
  warnings: string[];
}

export interface Paper extends Extraction {
  id: string;
  engine: 'unpdf' | 'mineru';
  sha256: string;
}

/** A file or URL that has passed the checks which need no reading. */
export interface PaperSource {
  /** Equal for two calls that mean the same bytes, as far as that can be told. */
  key: string;
  read: (signal: AbortSignal) => Promise<Buffer>;
}

export const MAX_TEXT_CHARS = 5_000_000;
