export interface Word {
  stem: string;
  start: number;
  end: number;
  /** A sentence or paragraph ends before it, so no phrase runs into it. */
  opens: boolean;
}

/** The words of a text, without case, accents or plural endings. */
export function* wordsOf(text: string): Generator<Word> {
  let end = 0;
  for (const { 0: word, index: start } of text.matchAll(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]{0,99}/gu)) {
    const opens = start - end > 1 && /[.!?;:,|]|\n\r?\n/.test(text.slice(end, start));
    end = start + word.length;
    // The "s" of "Grover's".
    if (word === 's' && /['’]/.test(text.charAt(start - 1))) continue;
    yield { stem: stemOf(word), start, end, opens };
  }
}

export const stemsOf = (text: string): string[] => Array.from(wordsOf(text), ({ stem }) => stem);

function stemOf(word: string): string {
  // Papers on hardware are full of this unit, which is no GHZ state.
  if (word === 'GHz') return 'gigahertz';
  const plain = /^\w+$/.test(word) ? word : word.normalize('NFKD').replace(/\p{M}/gu, '');
  const lower = plain.toLowerCase().replaceAll('ø', 'o');
  return lower.length > 3 ? lower.replace(/ies$/, 'y').replace(/(?<!s)s$/, '') : lower;
}
