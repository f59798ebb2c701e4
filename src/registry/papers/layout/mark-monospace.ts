import type { Page } from './pdf-text.js';

const LEAST_SAMPLES = 5;

/** Many typewriter fonts do not say that they are. They show it: all their letters are equally wide. */
export function markMonospace(pages: Page[]): Page[] {
  const pitches = new Map<string, Map<string, number>>();
  for (const { text, font, left, right, size } of pages.flatMap(({ spans }) => spans)) {
    // Digits are equally wide in most fonts.
    if (!/[a-z]{2}/.test(text)) continue;
    const samples = pitches.get(font) ?? new Map<string, number>();
    pitches.set(font, samples.set(text, (right - left) / text.length / size));
  }
  const fonts = new Set(
    [...pitches].filter(([, samples]) => areAlike([...samples.values()])).map(([font]) => font),
  );
  return pages.map((page) => ({
    ...page,
    spans: page.spans.map((span) => (fonts.has(span.font) ? { ...span, isMono: true } : span)),
  }));
}

function areAlike(pitches: number[]): boolean {
  const median = pitches.toSorted((a, b) => a - b)[pitches.length >> 1] ?? 0;
  const alike = pitches.filter((pitch) => Math.abs(pitch - median) < 0.002).length;
  return median >= 0.5 && alike >= Math.max(LEAST_SAMPLES, 0.8 * pitches.length);
}
