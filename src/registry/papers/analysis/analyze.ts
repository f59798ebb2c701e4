import { CONCEPTS } from './concepts.js';
import { findPhrases, PASSAGE_REACH, type Mentions, type Place } from './find-phrases.js';
import { gadgetTerms, LEAST_WEIGHT, type ListedGadget } from './gadget-terms.js';

interface Evidence {
  mentions: number;
  passages: string[];
}

export interface Analysis {
  gadgets: (Omit<ListedGadget, 'tags'> & Evidence & { matched: string[] })[];
  gadgets_total: number;
  missing_concepts: (Evidence & { concept: string })[];
}

const MAX_GADGETS = 20;
const MAX_MATCHED = 5;
const MAX_DESCRIPTION_CHARS = 300;
const MAX_QUOTE_CHARS = 100;
const PASSAGES = { gadget: 3, concept: 1 };

/** The gadgets that a text speaks of, best first, and its concepts that no gadget implements. */
export function analyze({ text, gadgets }: { text: string; gadgets: ListedGadget[] }): Analysis {
  const catalog = gadgets.map((gadget) => ({ gadget, ...gadgetTerms(gadget) }));
  const found = findPhrases(text, [
    ...CONCEPTS.flatMap(({ phrases }) => phrases),
    ...catalog.flatMap(({ weights }) => [...weights.keys()]),
  ]);

  const matches = catalog
    .map(({ gadget, weights }) => ({ gadget, hits: hitsOf(weights, found) }))
    .filter(({ hits }) => sum(hits.map(({ weight }) => weight)) >= LEAST_WEIGHT)
    .map((match) => ({
      ...match,
      score: sum(match.hits.map((hit) => hit.weight * Math.log2(1 + hit.count))),
    }))
    .sort((a, b) => b.score - a.score || a.gadget.name.localeCompare(b.gadget.name));
  const covered = new Set(catalog.flatMap(({ concepts }) => concepts));

  return {
    gadgets: matches.slice(0, MAX_GADGETS).map(({ gadget: { name, version, description }, hits }) => ({
      name,
      version,
      description: description?.slice(0, MAX_DESCRIPTION_CHARS) ?? null,
      matched: hits
        .slice(0, MAX_MATCHED)
        .flatMap(({ places }) => places.slice(0, 1).map((at) => quote(text, at))),
      ...evidenceOf(text, hits, PASSAGES.gadget),
    })),
    gadgets_total: matches.length,
    missing_concepts: CONCEPTS.filter((concept) => !covered.has(concept))
      .map(({ name, phrases }) => {
        const hits = phrases.flatMap((phrase) => found.get(phrase) ?? []);
        return { concept: name, ...evidenceOf(text, hits, PASSAGES.concept) };
      })
      .filter(({ mentions }) => mentions > 0)
      .sort((a, b) => b.mentions - a.mentions),
  };
}

/** Strongest first. A phrase inside a stronger one ("bell" in "bell pair") is the same evidence again. */
function hitsOf(
  weights: Map<string, number>,
  found: Map<string, Mentions>,
): (Mentions & { weight: number })[] {
  const hits = [...weights]
    .flatMap(([phrase, weight]) => {
      const mentions = found.get(phrase);
      return mentions ? { ...mentions, phrase: ` ${phrase} `, weight } : [];
    })
    .sort((a, b) => b.weight - a.weight || b.count - a.count);
  return hits.filter(
    ({ phrase }, at) =>
      !hits.slice(0, at).some((other) => other.phrase.includes(phrase) || phrase.includes(other.phrase)),
  );
}

function evidenceOf(text: string, hits: Mentions[], maxPassages: number): Evidence {
  const chosen: Place[] = [];
  for (const place of hits.flatMap(({ places }) => places)) {
    const isNew = chosen.every(({ start }) => Math.abs(start - place.start) > PASSAGE_REACH);
    if (isNew && chosen.length < maxPassages) chosen.push(place);
  }
  return {
    mentions: sum(hits.map(({ count }) => count)),
    passages: chosen.map((place) => passage(text, place)),
  };
}

/** The sentence around a place, or as much of it as is within reach. */
function passage(text: string, place: Place): string {
  const boundary = /(?<=[.!?])\s+|\n\r?\n/;
  const before = text.slice(Math.max(0, place.start - PASSAGE_REACH), place.start);
  const after = text.slice(place.end, place.end + PASSAGE_REACH);
  const lead = before.split(boundary).at(-1) ?? '';
  const rest = after.split(boundary)[0] ?? '';
  return [
    lead.length === PASSAGE_REACH ? lead.replace(/^\S*/, '…') : lead,
    quote(text, place),
    rest.length === PASSAGE_REACH ? rest.replace(/\S*$/, '…') : rest,
  ]
    .join('')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

function quote(text: string, { start, end }: Place): string {
  return text
    .slice(start, end)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .slice(0, MAX_QUOTE_CHARS);
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
