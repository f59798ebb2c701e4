import { messageOf } from '../../base/errors.js';
import { settlesWithin } from '../../base/wait.js';
import type { ModelContext } from '../../models/model-server.js';
import { bothEnds, type Passage, type ToolText } from '../../tools/ranking/tool-text.js';
import { dot } from '../../tools/ranking/vectors.js';
import type { Embeddings } from './embeddings.js';

interface ToolVectors {
  vectors: Promise<Float32Array[]>;
  /** Counted once and not per request, so that a large catalog does not slow every request. */
  isReady: Promise<boolean>;
}

const WAIT_MS = 2000;
const REST_MS = 30_000;
/** Small embedding models read 256 or 512 tokens, and some servers refuse more. */
const MAX_CHARS = 800;

/** Scores tools by meaning, when the embedding model answers in time. */
export class SemanticScorer {
  readonly #embeddings: Embeddings;
  #tools = new WeakMap<readonly ToolText[], ToolVectors>();
  #restsUntil = 0;

  constructor(embeddings: Embeddings) {
    this.#embeddings = embeddings;
  }

  /** Each tool's score, by place; `undefined` when there are none to be had now. Never throws. */
  async scores(
    tools: readonly ToolText[],
    query: readonly Passage[],
    context: ModelContext,
  ): Promise<Float32Array | undefined> {
    if (query.length === 0 || Date.now() < this.#restsUntil) return undefined;
    const deadline = Date.now() + WAIT_MS;
    const { vectors, isReady } = this.#tools.get(tools) ?? this.#embedTools(tools, context);
    if (!(await isReady) || Date.now() < this.#restsUntil) return undefined;
    const scores = this.#score(vectors, query, context).catch((error: unknown) => this.#rest(error, context));
    return (await settlesWithin(scores, deadline - Date.now(), context.signal)) ? scores : undefined;
  }

  #embedTools(tools: readonly ToolText[], context: ModelContext): ToolVectors {
    const texts = tools.map(({ label, description }) =>
      `${spaced(label)}: ${description}`.slice(0, MAX_CHARS),
    );
    const vectors = this.#embeddings.of(texts, context);
    const tried = vectors.then(
      () => this.#tools.set(tools, { vectors, isReady: Promise.resolve(true) }),
      (error: unknown) => {
        this.#tools.delete(tools);
        this.#rest(error, context);
      },
    );
    const started = { vectors, isReady: settlesWithin(tried, WAIT_MS) };
    this.#tools.set(tools, started);
    return started;
  }

  async #score(
    tools: Promise<Float32Array[]>,
    query: readonly Passage[],
    context: ModelContext,
  ): Promise<Float32Array> {
    const texts = query.map(({ text }) => bothEnds(text, MAX_CHARS));
    const [vectors, parts] = await Promise.all([tools, this.#embeddings.of(texts, context)]);
    const size = parts[0]?.length ?? 0;
    if ([...vectors, ...parts].some(({ length }) => length !== size))
      throw new RangeError('Its vectors differ in length.');
    const sum = new Float32Array(size).map((_, at) =>
      query.reduce((total, { weight }, part) => total + weight * (parts[part]?.[at] ?? 0), 0),
    );
    return new Float32Array(vectors.map((vector) => dot(vector, sum)));
  }

  #rest(error: unknown, { log }: ModelContext): undefined {
    this.#restsUntil = Date.now() + REST_MS;
    if (error instanceof RangeError) {
      // Another model now has the name, so what the old one made is of no use.
      this.#embeddings.forget();
      this.#tools = new WeakMap();
    }
    log.warn(
      `"tools.embedding_model" failed, so ranking is lexical for ${REST_MS / 1000} s. ${messageOf(error)}`,
    );
  }
}

function spaced(name: string): string {
  return name.replace(/(?<=\p{Ll})(?=\p{Lu})|[_-]+/gu, ' ');
}
