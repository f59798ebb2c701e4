import { formatPath, isJsonObject } from '../../base/json.js';
import { startsWith, valueAt, withoutKey, withValue, type KeyPath } from '../key-paths.js';
import type { Origin } from '../parse-config.js';

/** A config on its way to the native form. It remembers each move, so messages can name what the user wrote. */
export class Draft {
  readonly warnings: string[] = [];
  readonly errors: string[] = [];
  #values: unknown;
  readonly #locate: (path: KeyPath) => string;
  readonly #moves: { from: KeyPath; to: KeyPath | undefined }[] = [];

  constructor(values: unknown, locate: (path: KeyPath) => string) {
    this.#values = values;
    this.#locate = locate;
  }

  get(path: KeyPath): unknown {
    return valueAt(this.#values, path);
  }

  keysAt(path: KeyPath): string[] {
    const value = this.get(path);
    return isJsonObject(value) ? Object.keys(value) : [];
  }

  set(path: KeyPath, value: unknown): void {
    this.#values = withValue(this.#values, path, value);
  }

  drop(path: KeyPath): void {
    if (this.get(path) === undefined) return;
    this.#values = withoutKey(this.#values, path);
    this.#moves.push({ from: path, to: undefined });
  }

  move(from: KeyPath, to: KeyPath, value = this.get(from)): void {
    if (this.get(from) === undefined) return;
    this.#values = withoutKey(this.#values, from);
    const replaced = this.get(to);
    if (replaced !== undefined && replaced !== value)
      this.warn(to, `is ignored, since ${this.originOf(from).key} is set too.`);
    this.set(to, value);
    this.#moves.push({ from, to });
  }

  /** Where the key that is now at `path` was written. */
  originOf(path: KeyPath): Origin {
    const written = this.#moves.reduceRight(
      (now, { from, to }) => (to && startsWith(now, to) ? [...from, ...now.slice(to.length)] : now),
      path,
    );
    return { place: this.#locate(written), key: formatPath(written) };
  }

  /** Where the key that was written at `path` is now; undefined if it was dropped. */
  destinationOf(path: KeyPath): KeyPath | undefined {
    return this.#moves.reduce<KeyPath | undefined>(
      (now, { from, to }) => (now && startsWith(now, from) ? to && [...to, ...now.slice(from.length)] : now),
      path,
    );
  }

  warn(path: KeyPath, predicate: string): void {
    const { place, key } = this.originOf(path);
    this.warnings.push(`${place}: ${key} ${predicate}`);
  }

  refuse(path: KeyPath, expectation: string): void {
    const { place, key } = this.originOf(path);
    this.errors.push(`${place}: ${key}: ${expectation}`);
  }
}
