import { isJsonObject, type JsonObject } from '../base/json.js';
import type { Circuits } from './circuits.js';
import type { Dependency, Manifest, Measured } from './manifest.js';
import { proposeLabels, slugOf, type AskModel, type Labels } from './propose-labels.js';
import { RegistryError } from './registry-error.js';
import { resolve } from './resolve.js';
import { versionTaken, type Shelf } from './shelf.js';

export interface Submission extends Labels {
  qasm: string;
  version: string;
  depends_on: Dependency[];
  metadata: JsonObject;
}

export interface Published {
  manifest: Manifest;
  /** What a model proposed. */
  proposed: Labels;
  warnings: string[];
}

export interface PublisherParts {
  shelf: Shelf;
  circuits: Circuits;
  askModel: AskModel | undefined;
}

/** Turns a source into a published gadget. */
export class Publisher {
  readonly #parts: PublisherParts;

  constructor(parts: PublisherParts) {
    this.#parts = parts;
  }

  async publish(
    submission: Submission,
    origin: 'built-in' | 'ingest',
    signal: AbortSignal,
  ): Promise<Published> {
    const { shelf, circuits, askModel } = this.#parts;
    const { qasm, version, metadata, name: given } = submission;
    const { measured, entryGate, warnings } = await circuits.measure(
      { qasm, name: given, declared: submission.depends_on },
      signal,
    );

    const isLabelled = given && submission.description && submission.tags;
    const proposal = askModel && !isLabelled ? await proposeLabels(askModel, submission, signal) : undefined;
    const proposed = proposal?.labels ?? {};
    // The name picks the entry gate, and that is not for a model to change.
    const draft = { qasm, name: proposed.name, declared: submission.depends_on };
    const keepsEntry =
      !given &&
      proposed.name &&
      (await circuits.measure(draft, signal).catch(() => undefined))?.entryGate === entryGate;
    const slug = keepsEntry ? proposed.name : slugOf(entryGate ?? '');
    const manifest: Manifest = {
      name: given ?? (await this.#freeName(slug, measured.hashes.sha256)),
      version,
      description: submission.description ?? proposed.description ?? null,
      tags: [...new Set(submission.tags ?? proposed.tags)],
      ...measured,
      provenance: { origin, created_at: new Date().toISOString() },
    };
    if (!(await shelf.add({ manifest, qasm, metadata }))) throw versionTaken(manifest);
    const remarks = [
      ...(proposal?.warnings ?? []),
      ...disprovedClaims(metadata, measured),
      ...(await this.#unmetNeeds(manifest)),
    ];
    return { manifest, proposed, warnings: [...warnings, ...remarks] };
  }

  /** A name that nobody chose must not add a version to somebody else's gadget. */
  async #freeName(slug: string | undefined, sha256: string): Promise<string> {
    const others = slug ? await this.#parts.shelf.versions(slug) : [];
    const isFree = slug && others.every(({ hashes }) => hashes.sha256 === sha256);
    return isFree ? slug : `${slug ?? 'circuit'}-${sha256.slice(0, 8)}`;
  }

  /** Gadgets may be published in any order, so a declared dependency need not exist yet. */
  async #unmetNeeds({ name, version }: Manifest): Promise<string[]> {
    try {
      await resolve([{ name, range: version }], this.#parts.shelf);
      return [];
    } catch (error) {
      if (!(error instanceof RegistryError)) throw error;
      return [`It cannot be used until its dependencies resolve. ${error.message}`];
    }
  }
}

function disprovedClaims(metadata: JsonObject, measured: Measured): string[] {
  const claims = Object.fromEntries(
    [metadata.interface, metadata.metrics_hints, metadata]
      .filter(isJsonObject)
      .flatMap((part) => Object.entries(part)),
  );
  const { t_count, cnot_count, depth } = measured.metrics_hints;
  const { parameters, ...sizes } = measured.interface;
  return Object.entries({ ...sizes, t_count, cnot_count, depth })
    .filter(([key, value]) => typeof claims[key] === 'number' && claims[key] !== value)
    .map(
      ([key, value]) =>
        `"${key}" was given as ${String(claims[key])}, but the source has ${value ?? 'no fixed value'}.`,
    );
}
