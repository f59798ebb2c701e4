import type { ModelContext } from '../../models/model-server.js';
import type { Models } from '../../models/routing/models.js';
import { LexicalIndex } from '../../tools/ranking/lexical-index.js';
import { bothEnds, toolText, type Passage, type ToolText } from '../../tools/ranking/tool-text.js';
import { fuse } from '../../tools/ranking/vectors.js';
import { perSnapshot, type CatalogEntry, type Snapshot } from '../../tools/snapshot.js';
import { Embeddings } from './embeddings.js';
import type { Hint, Hints } from './hints.js';
import { SemanticScorer } from './semantic-scorer.js';

export interface RankerParts {
  models: Models;
  embeddingModel: string | undefined;
}

export interface RankQuery {
  /** The first is the one that keywords are looked for in. */
  passages: readonly Passage[];
  /** The tools to choose among. */
  among: readonly CatalogEntry[];
  count: number;
  hints: Hints;
}

export interface Ranking {
  method: 'lexical' | 'hybrid';
  /** Best first, and in catalog order among equals. A score of 0 means that nothing matched. */
  best: { entry: CatalogEntry; score: number }[];
}

interface Index {
  places: Map<CatalogEntry, number>;
  texts: ToolText[];
  lexical: LexicalIndex;
  /** What each hint's keywords add, and to the tools at which places. */
  bonuses: Map<Hint, { bonus: number; places: number[] }>;
}

/** Other scores end at 1. So a tool's keyword always wins, while a large server's does not crowd out a good match. */
const BONUS = { tool: 2, server: 0.5 };
const KEYWORD_CHARS = 20_000;

/** Orders tools by relevance. This module and its libraries are loaded when first needed. */
export class Ranker {
  /** Keywords are indexed too, and a reload changes them. */
  readonly #indexesOf = perSnapshot(() => new WeakMap<Hints, Promise<Index>>());
  readonly #semantic: SemanticScorer | undefined;

  constructor({ models, embeddingModel }: RankerParts) {
    this.#semantic = embeddingModel ? new SemanticScorer(new Embeddings(models, embeddingModel)) : undefined;
  }

  /** `whole` is what gets indexed, so that requests that each see a part of it share the work. */
  async rank(
    whole: Snapshot,
    { passages, among, count, hints }: RankQuery,
    context: ModelContext,
  ): Promise<Ranking> {
    const indexes = this.#indexesOf(whole);
    const building = indexes.get(hints) ?? buildIndex(whole, hints);
    indexes.set(hints, building);
    const index = await building;
    const semantic = await this.#semantic?.scores(index.texts, passages, context);
    const all = fuse(index.lexical.scores(passages), semantic);
    const said = bothEnds(passages[0]?.text ?? '', KEYWORD_CHARS);
    for (const [hint, { bonus, places }] of index.bonuses) {
      if (hint.isIn(said)) for (const place of places) all[place] = (all[place] ?? 0) + bonus;
    }

    const scores = new Float32Array(among.map((entry) => all[index.places.get(entry) ?? -1] ?? 0));
    // Sorting bare numbers is several times quicker, so only what reaches the cut is sorted with its tool.
    const cut = scores.toSorted().at(-count) ?? 0;
    const best: Ranking['best'] = [];
    among.forEach((entry, at) => {
      const score = scores[at] ?? 0;
      if (score >= cut) best.push({ entry, score });
    });
    best.sort((a, b) => b.score - a.score);
    return { method: semantic ? 'hybrid' : 'lexical', best: best.slice(0, count) };
  }
}

async function buildIndex({ entries }: Snapshot, hints: Hints): Promise<Index> {
  const bonuses: Index['bonuses'] = new Map();
  const texts = entries.map((entry, place) => {
    const keywordsOf = (hint: Hint | undefined, bonus: number): readonly string[] => {
      if (!hint?.keywords.length) return [];
      const group = bonuses.get(hint) ?? { bonus, places: [] };
      group.places.push(place);
      bonuses.set(hint, group);
      return hint.keywords;
    };
    return toolText(entry, [
      ...keywordsOf(hints.ofTool(entry), BONUS.tool),
      ...keywordsOf(hints.ofServer(entry.source), BONUS.server),
    ]);
  });
  const places = new Map(entries.map((entry, place) => [entry, place]));
  return { places, texts, bonuses, lexical: await LexicalIndex.of(texts) };
}
