/** Pieces of at most `maxChars` that join to the text, cut between paragraphs where possible. */
export function splitIntoParts(text: string, maxChars: number): string[] {
  const parts: string[] = [];
  let at = 0;
  while (text.length - at > maxChars) {
    const window = text.slice(at, at + maxChars).replace(/[\ud800-\udbff]$/, '');
    const cuts = ['\n\n', '\n', ' '].map((gap) => window.lastIndexOf(gap) + gap.length);
    const part = window.slice(
      0,
      cuts.find((cut) => cut > maxChars / 2),
    );
    parts.push(part);
    at += part.length;
  }
  return [...parts, text.slice(at)];
}
