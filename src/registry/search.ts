import type { Summary } from './manifest.js';

/** They would match a part of some word in nearly every gadget. */
const FILLERS = new Set(['a', 'an', 'and', 'for', 'in', 'of', 'on', 'the', 'to', 'with']);

/** The gadgets that match any word of the query, best first. An empty query matches all. */
export function search(gadgets: readonly Summary[], query: string): Summary[] {
  if (query.trim() === '') return [...gadgets];
  const words = [...new Set(wordsOf(query))];
  const terms = words.every((word) => FILLERS.has(word)) ? words : words.filter((word) => !FILLERS.has(word));

  return gadgets
    .map((gadget) => {
      const fields = [
        { words: wordsOf(gadget.name), weight: 9 },
        { words: wordsOf(gadget.tags.join(' ')), weight: 4 },
        { words: wordsOf(gadget.description ?? ''), weight: 1 },
      ];
      const scores = terms.map((term) =>
        fields.reduce((sum, field) => sum + field.weight * likeness(term, field.words), 0),
      );
      return {
        gadget,
        isNamed: Number(fields[0]?.words.join() === words.join()),
        matched: scores.filter((score) => score > 0).length,
        score: scores.reduce((sum, score) => sum + score, 0),
      };
    })
    .filter(({ matched }) => matched > 0)
    .sort((a, b) => b.isNamed - a.isNamed || b.matched - a.matched || b.score - a.score)
    .map(({ gadget }) => gadget);
}

function likeness(term: string, words: readonly string[]): number {
  if (words.includes(term)) return 3;
  if (words.some((word) => word.startsWith(term) || term === `${word}s`)) return 2;
  return words.some((word) => word.includes(term)) ? 1 : 0;
}

function wordsOf(text: string): string[] {
  return (
    text
      .normalize('NFKC')
      .toLowerCase()
      .match(/[\p{L}\p{M}\p{N}]+/gu) ?? []
  );
}
