/** A stretch of text on one baseline. Lengths are points, from the page's top left corner. */
export interface Span {
  text: string;
  left: number;
  right: number;
  y: number;
  size: number;
  font: string;
  isMono: boolean;
}

export interface Page {
  width: number;
  spans: Span[];
}

export interface OutlineEntry {
  title: string;
  /** From 1. */
  depth: number;
  /** From 0. */
  page: number | undefined;
}

export interface PdfText {
  pages: Page[];
  outline: OutlineEntry[];
}
