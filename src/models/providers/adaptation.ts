import type { Log } from '../../base/log.js';
import type { Traits } from '../../config/traits-schema.js';
import { ModelError } from '../model-errors.js';
import type { RoundRequest } from '../round.js';
import type { RoundPost, WireFormat } from '../wire-format.js';
import { adaptRequest } from './adapt-request.js';
import type { KnownTraits } from './known-traits.js';
import { curesFor } from './lessons.js';

const MAX_CURES = 8;
/** llama.cpp reports a template's or a schema's fault as its own, with 500. */
const REFUSALS = new Set([400, 422, 500]);
const MAX_REFUSAL_CHARS = 4000;

/** One round's request, changed after each refusal that has a known cure. */
export class Adaptation {
  readonly #request: RoundRequest;
  readonly #format: WireFormat;
  readonly #known: KnownTraits;
  #traits: Traits;
  #refusedBodies: Buffer[] = [];
  #lastRefusal: { text: string; traits: Traits } | undefined;

  constructor(request: RoundRequest, format: WireFormat, known: KnownTraits) {
    this.#request = request;
    this.#format = format;
    this.#known = known;
    this.#traits = known.for(request);
  }

  /** What to send now. It is not kept, since a round can last for minutes. */
  post(traits = this.#traits): RoundPost {
    return this.#format.write(adaptRequest(this.#request, traits));
  }

  /** Whether there is now another request to try. None is sent twice, so cures cannot go in circles. */
  cure(error: unknown): boolean {
    if (!(error instanceof ModelError) || !REFUSALS.has(error.status)) return false;
    if (error.lacksTools || this.#refusedBodies.length === MAX_CURES) return false;
    const text = textOf(error);
    // The same refusal again: the last cure was none, and must not be learnt along with the real one.
    const traits = this.#lastRefusal?.text === text ? this.#lastRefusal.traits : this.#traits;
    const refused = [...this.#refusedBodies, this.post().body];

    for (const cure of curesFor({ text, request: this.#request, traits })) {
      const next = { ...traits, ...cure, ...this.#known.configured };
      const { body } = this.post(next);
      if (refused.some((other) => other.equals(body))) continue;
      this.#refusedBodies = refused;
      this.#lastRefusal = { text, traits };
      this.#traits = next;
      return true;
    }
    return false;
  }

  /** Only now is a cure known to be one. */
  succeeded(log: Log): void {
    if (!this.#lastRefusal) return;
    this.#known.remember(this.#request, this.#traits);
    log.warn('The model server refused a request, and took it adapted. Set "traits" to skip the refusal.', {
      model: this.#request.fields.model,
      traits: this.#traits,
    });
  }
}

/** Routers pass the provider's own words on in another field. Validators quote the input, which is no clue. */
function textOf(error: ModelError): string {
  const { message, type, param, code, metadata, details, detail } = error.toJSON().error;
  const more = JSON.stringify([type, param, code, metadata, details, detail].filter(Boolean));
  return `${String(message).replaceAll(/"input":"(\\.|[^"\\])*"/g, '')} ${more}`
    .slice(0, MAX_REFUSAL_CHARS)
    .replaceAll('\\', '');
}
