import { CONCEPTS, type Concept } from './concepts.js';
import { MAX_PHRASE_WORDS } from './find-phrases.js';
import { FILLERS, GENERIC_WORDS } from './generic-words.js';
import { stemsOf, wordsOf } from './words.js';

export interface ListedGadget {
  name: string;
  version: string;
  description: string | null;
  tags: string[];
}

export interface GadgetTerms {
  /** The concepts that the gadget is an implementation of. */
  concepts: Concept[];
  /** Phrases that point to it, and how strongly. */
  weights: Map<string, number>;
}

const WEIGHT = { name: 6, concept: 5, tag: 3, description: 2, weak: 1 };
/** A weak phrase is no match on its own. */
export const LEAST_WEIGHT = 2;

/** Sizes and versions, as in "adder-4q" or "oracle-v2". */
const isSize = (stem: string): boolean => /^v?\d+(q|bit|qubit)?$/.test(stem);
const isFiller = (stem: string): boolean => FILLERS.has(stem) || isSize(stem) || stem.length < 2;
const isTelling = (stem: string): boolean => stem.length > 2 && !isFiller(stem) && !GENERIC_WORDS.has(stem);

/** What to look for in a paper, from the gadget's name, tags and description. */
export function gadgetTerms({ name, tags, description }: ListedGadget): GadgetTerms {
  const weights = new Map<string, number>();
  const add = (phrase: string, weight: number): void =>
    void weights.set(phrase, Math.max(weight, weights.get(phrase) ?? 0));
  const addLabel = (label: string, weight: number): void => {
    const stems = stemsOf(label).filter((stem) => !isSize(stem));
    if (stems.some(isTelling)) add(stems.slice(0, MAX_PHRASE_WORDS).join(' '), weight);
  };

  addLabel(name, WEIGHT.name);
  for (const tag of tags) addLabel(tag, WEIGHT.tag);
  for (const stem of stemsOf(name).filter(isTelling)) add(stem, WEIGHT.weak);

  // A description also names what the gadget is made of, so only its first concept can be what it is.
  const labelled = [name, ...tags].flatMap(conceptsIn);
  const concepts = [...new Set(labelled.length > 0 ? labelled : conceptsIn(description ?? '').slice(0, 1))];
  for (const phrase of concepts.flatMap(({ phrases }) => phrases)) add(phrase, WEIGHT.concept);

  let before = '';
  for (const { stem, opens } of wordsOf(description ?? '')) {
    const pair = [before, stem];
    before = stem;
    if (opens || pair.some(isFiller) || !pair.some(isTelling)) continue;
    if (conceptsIn(pair.join(' ')).length > 0) continue;
    add(pair.join(' '), pair.every(isTelling) ? WEIGHT.description : WEIGHT.weak);
  }
  return { concepts, weights };
}

/** In the order in which the text names them. */
function conceptsIn(text: string): Concept[] {
  const stems = ` ${stemsOf(text).join(' ')} `;
  return CONCEPTS.flatMap((concept) =>
    concept.phrases
      .map((phrase) => ({ concept, at: stems.indexOf(` ${phrase} `) }))
      .filter(({ at }) => at >= 0),
  )
    .sort((a, b) => a.at - b.at)
    .map(({ concept }) => concept);
}
