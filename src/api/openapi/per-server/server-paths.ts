import type { Request } from 'express';
import { GatewayError } from '../../../base/errors.js';
import type { Config } from '../../../config/schema.js';
import type { CatalogEntry } from '../../../tools/snapshot.js';
import type { ToolSource } from '../../../tools/source.js';
import type { OwnRoutes } from '../../own-routes.js';

const ALWAYS = '/servers';
const PAGE = /\/(openapi\.json|docs)\/?$/;

/** Where a server's routes are. `base` is decoded, and has no slash at its end. */
export interface Mount {
  source: ToolSource;
  base: string;
}

export type Reading = Mount & { rest: string };

/** The paths at which mcpo serves each server. Names may hold slashes, so they are matched as prefixes. */
export class ServerPaths {
  readonly #prefix: string;
  readonly #rootServer: string | undefined;
  readonly #isOwn: OwnRoutes;

  constructor({ network, openapi }: Config, isOwn: OwnRoutes) {
    this.#prefix = network.path_prefix;
    this.#rootServer = openapi.root_server;
    this.#isOwn = isOwn;
  }

  /** The first is the one that none of our own routes hides. */
  mountsOf(source: ToolSource): [Mount, ...Mount[]] {
    return [
      { source, base: `${ALWAYS}/${source.name}` },
      { source, base: `${this.#prefix}/${source.name}` },
      ...(source.name === this.#rootServer ? [{ source, base: '' }] : []),
    ];
  }

  /** Each way to read a request's path as a server and what follows it, the most specific first. */
  readings({ path }: Request, sources: readonly ToolSource[]): Reading[] {
    const decoded = decode(path);
    return sources
      .flatMap((source) => this.mountsOf(source))
      .filter(({ base }) => decoded.startsWith(`${base}/`))
      .map((mount) => ({ ...mount, rest: decoded.slice(mount.base.length + 1) }))
      .sort((a, b) => b.base.length - a.base.length);
  }

  /** By its form alone, so that a refusal does not tell which servers there are. */
  looksLikeOne({ method, path }: Request): boolean {
    const hasRoot = this.#rootServer !== undefined;
    if (this.#isOwn(method, path)) return hasRoot && /^\/(openapi\.json|docs)$/.test(path);
    return method === 'POST' ? hasRoot || path.lastIndexOf('/') > 0 : PAGE.test(path);
  }

  isHidden(method: string, path: string): boolean {
    return this.#isOwn(method, path);
  }
}

export function encodePath(path: string): string {
  // A lone surrogate cannot be encoded, and would throw.
  return Buffer.from(path).toString().split('/').map(encodeURIComponent).join('/');
}

/** A tool's path below its server's. Where a URL cannot carry its own name, the qualified one stands in. */
export function toolPath({ tool, qualifiedName }: CatalogEntry): string {
  const survives = !/(^|\/)\.{0,2}(\/|$)|\p{Surrogate}/u.test(tool.name);
  return `/${survives ? encodePath(tool.name) : qualifiedName}`;
}

function decode(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    throw new GatewayError('The path is not valid percent-encoded UTF-8.', {
      status: 400,
      code: 'invalid_path',
    });
  }
}
