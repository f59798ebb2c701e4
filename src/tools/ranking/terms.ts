import { stemmer } from 'stemmer';
import { eng } from 'stopword';

const STOP_WORDS: ReadonlySet<string> = new Set(eng);
/** Scripts that put no spaces between words, and Hangul, which joins particles to them. */
const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}ー\\p{sc=Hangul}\\p{sc=Thai}';
const UNSPACED_RUN = new RegExp(`[${UNSPACED}]+`, 'gu');
const WORD = /[\p{L}\p{N}]{2,40}/gu;
const CASE_CHANGE = /(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/u;
const ACCENT = /[\u0300-\u036f]/g;

/** What a text is indexed and searched by: the stems of its words, and pairs of CJK characters. */
export function termsOf(text: string, stems = new Map<string, string[]>()): string[] {
  const terms: string[] = [];
  const spaced = text
    .normalize('NFKD')
    .replace(ACCENT, '')
    .normalize('NFC')
    .replace(UNSPACED_RUN, (run) => {
      const characters = Array.from(run);
      if (characters.length === 1) terms.push(run);
      for (let at = 1; at < characters.length; at++) terms.push(characters.slice(at - 1, at + 1).join(''));
      return ' ';
    });
  for (const word of spaced.match(WORD) ?? []) {
    const known = stems.get(word) ?? stemsOf(word);
    stems.set(word, known);
    terms.push(...known);
  }
  return terms;
}

/** "GitHub" is found by "github" as well as by its parts. */
function stemsOf(word: string): string[] {
  const parts = word.split(CASE_CHANGE);
  return (parts.length > 1 ? [...parts, word] : parts)
    .map((part) => part.toLowerCase())
    .filter((part) => part.length > 1 && !STOP_WORDS.has(part))
    .map(stemmer);
}
