import { GatewayError } from '../base/errors.js';
import { compileGlob } from '../base/glob.js';
import type { Resource, ResourceTemplate, ToolSource } from './source.js';

interface Shelf {
  source: ToolSource;
  resources: readonly Resource[];
  templates: readonly ResourceTemplate[];
}

const schemeOf = (uri: string): string => uri.slice(0, uri.indexOf(':') + 1);

/**
 * The resources and templates of a snapshot. URIs are never rewritten, since results link to them;
 * one that several servers share goes to the default server, or else the first.
 */
export class ResourceSet {
  readonly #shelves: readonly Shelf[];

  private constructor(shelves: readonly Shelf[]) {
    this.#shelves = shelves;
  }

  static of(sources: readonly ToolSource[], defaultServer: string | undefined): ResourceSet {
    const rank = ({ name }: ToolSource): number => (name === defaultServer ? 0 : 1);
    return new ResourceSet(
      sources
        .filter(({ resources, templates }) => resources ?? templates)
        .sort((a, b) => rank(a) - rank(b))
        .map((source) => ({ source, resources: source.resources ?? [], templates: source.templates ?? [] })),
    );
  }

  from(sources: readonly ToolSource[]): ResourceSet {
    return new ResourceSet(this.#shelves.filter(({ source }) => sources.includes(source)));
  }

  list(): Resource[] {
    return firstOfEach(
      this.#shelves.flatMap(({ resources }) => resources),
      ({ uri }) => uri,
    );
  }

  templates(): ResourceTemplate[] {
    return firstOfEach(
      this.#shelves.flatMap(({ templates }) => templates),
      ({ uriTemplate }) => uriTemplate,
    );
  }

  /** The source of a URI, or of a template given by its text. */
  sourceOf(uri: string): ToolSource {
    const shelf = this.#listing(uri) ?? this.#matching(uri) ?? this.#onlyCandidate(uri);
    if (shelf) return shelf.source;
    throw new GatewayError(`No server lists the resource "${uri.slice(0, 200)}", or a template for it.`, {
      status: 404,
      code: 'unknown_resource',
    });
  }

  #listing(uri: string): Shelf | undefined {
    return this.#shelves.find(
      ({ resources, templates }) =>
        resources.some((resource) => resource.uri === uri) ||
        templates.some(({ uriTemplate }) => uriTemplate === uri),
    );
  }

  /** The template with the most fixed text wins, so that `{+uri}` does not take everything. */
  #matching(uri: string): Shelf | undefined {
    return this.#shelves
      .flatMap((shelf) =>
        shelf.templates.map(({ uriTemplate }) => ({ shelf, glob: uriTemplate.replace(/\{[^{}]*\}/g, '*') })),
      )
      .filter(({ glob }) => compileGlob(glob)(uri))
      .sort((a, b) => b.glob.length - a.glob.length)[0]?.shelf;
  }

  /** A tool may link to a resource that is in no list. A URI is never offered around. */
  #onlyCandidate(uri: string): Shelf | undefined {
    const scheme = schemeOf(uri);
    const sameScheme = this.#shelves.filter(
      ({ resources, templates }) =>
        resources.some((resource) => schemeOf(resource.uri) === scheme) ||
        templates.some(({ uriTemplate }) => schemeOf(uriTemplate) === scheme),
    );
    const candidates = sameScheme.length > 0 ? sameScheme : this.#shelves;
    return candidates.length === 1 ? candidates[0] : undefined;
  }
}

function firstOfEach<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  const seen = new Set<string>();
  return items.filter((item) => !seen.has(keyOf(item)) && seen.add(keyOf(item)));
}
