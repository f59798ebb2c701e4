import { setImmediate as breathe } from 'node:timers/promises';
import MiniSearch from 'minisearch';
import { termsOf } from './terms.js';
import { bothEnds, type Passage, type ToolText } from './tool-text.js';

/** The tools that have a term, by place, and what it is worth to each. */
interface Postings {
  places: Uint32Array;
  scores: Float32Array;
}

const SLICE_MS = 8;
/** How much of a passage of weight 1 is read. */
const MAX_CHARS = 4000;

/**
 * BM25 over tools. A MiniSearch query makes an object for each match, which is too slow for a long
 * message, so each term is looked up once, and a query only adds up numbers.
 */
export class LexicalIndex {
  readonly #postings: ReadonlyMap<string, Postings>;
  readonly #size: number;

  private constructor(postings: ReadonlyMap<string, Postings>, size: number) {
    this.#postings = postings;
    this.#size = size;
  }

  /** Works in slices, so that other requests are served meanwhile. */
  static async of(tools: readonly ToolText[]): Promise<LexicalIndex> {
    const stems = new Map<string, string[]>();
    const vocabulary = new Set<string>();
    const engine = new MiniSearch({
      fields: ['label', 'description', 'context'] satisfies (keyof ToolText)[],
      tokenize: (text): string[] => termsOf(text, stems),
      processTerm: (term): string => {
        vocabulary.add(term);
        return term;
      },
      searchOptions: { tokenize: (term): string[] => [term], boost: { context: 0.5 } },
    });
    await inSlices(tools.entries(), ([id, tool]) => engine.add({ id, ...tool }));

    const postings = new Map<string, Postings>();
    await inSlices(vocabulary, (term) => {
      const matches = engine.search(term);
      postings.set(term, {
        places: Uint32Array.from(matches, ({ id }) => id as number),
        scores: Float32Array.from(matches, ({ score }) => score),
      });
    });
    return new LexicalIndex(postings, tools.length);
  }

  /** Each tool's score, by place; 0 for one that shares no term with the query. */
  scores(query: readonly Passage[]): Float32Array {
    const weights = new Map<string, number>();
    for (const { text, weight } of query) {
      for (const term of termsOf(bothEnds(text, MAX_CHARS * weight)))
        weights.set(term, Math.max(weight, weights.get(term) ?? 0));
    }
    const sums = new Float32Array(this.#size);
    for (const [term, weight] of weights) {
      const postings = this.#postings.get(term);
      if (postings) add(sums, postings, weight);
    }
    return sums;
  }
}

function add(sums: Float32Array, { places, scores }: Postings, weight: number): void {
  for (let at = 0; at < places.length; at++) {
    const place = places[at] ?? 0;
    sums[place] = (sums[place] ?? 0) + weight * (scores[at] ?? 0);
  }
}

async function inSlices<T>(items: Iterable<T>, work: (item: T) => void): Promise<void> {
  let since = performance.now();
  for (const item of items) {
    work(item);
    if (performance.now() - since < SLICE_MS) continue;
    await breathe();
    since = performance.now();
  }
}
