import { wordsOf } from './words.js';

export interface Place {
  start: number;
  end: number;
}

export interface Mentions {
  count: number;
  /** The first few, far enough apart to give different passages. */
  places: Place[];
}

interface Node {
  phrase?: string;
  next: Map<string, Node>;
}

export const MAX_PHRASE_WORDS = 8;
export const PASSAGE_REACH = 150;
const MAX_PLACES = 3;

/** Finds phrases (stems joined by spaces) in one pass over the text, however many there are. */
export function findPhrases(text: string, phrases: Iterable<string>): Map<string, Mentions> {
  const root = trieOf(phrases);
  const found = new Map<string, Mentions>();
  let open: { node: Node; start: number }[] = [];
  for (const word of wordsOf(text)) {
    const candidates = [...(word.opens ? [] : open), { node: root, start: word.start }];
    open = [];
    for (const { node: before, start } of candidates) {
      const node = before.next.get(word.stem);
      if (!node) continue;
      open.push({ node, start });
      if (node.phrase === undefined) continue;
      const mentions = found.get(node.phrase) ?? { count: 0, places: [] };
      found.set(node.phrase, mentions);
      mentions.count++;
      const isApart = start - (mentions.places.at(-1)?.end ?? -Infinity) > PASSAGE_REACH;
      if (isApart && mentions.places.length < MAX_PLACES) mentions.places.push({ start, end: word.end });
    }
  }
  return found;
}

function trieOf(phrases: Iterable<string>): Node {
  const root: Node = { next: new Map() };
  for (const phrase of phrases) {
    let node = root;
    for (const stem of phrase.split(' ').slice(0, MAX_PHRASE_WORDS)) {
      const child = node.next.get(stem) ?? { next: new Map<string, Node>() };
      node.next.set(stem, child);
      node = child;
    }
    node.phrase = phrase;
  }
  return root;
}
