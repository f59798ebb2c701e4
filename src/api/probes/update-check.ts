import semver from 'semver';
import { request } from 'undici';
import { messageOf } from '../../base/errors.js';
import { isJsonObject, tryParseJson } from '../../base/json.js';
import type { Log } from '../../base/log.js';
import { readStart } from '../../base/read-start.js';

const FRESH_MS = 3600 * 1000;
const RETRY_MS = 60_000;
const TIMEOUT_MS = 5000;
const MAX_BYTES = 8 * 2 ** 20;

/** Asks `update_url` for the latest version, when a caller wants to know and at most once an hour. */
export class UpdateCheck {
  readonly #url: string;
  #latest: Promise<string | null> = Promise.resolve(null);
  #staleAt = 0;

  constructor(url: string) {
    this.#url = url;
  }

  latest(log: Log): Promise<string | null> {
    if (Date.now() < this.#staleAt) return this.#latest;
    this.#staleAt = Date.now() + FRESH_MS;
    return (this.#latest = this.#fetch().catch((error: unknown) => {
      log.warn(`"update_url" gave no version: ${messageOf(error)}`);
      this.#staleAt = Date.now() + RETRY_MS;
      return null;
    }));
  }

  async #fetch(): Promise<string> {
    const { statusCode, body } = await request(this.#url, {
      headers: { 'user-agent': 'toolspan' },
      signal: AbortSignal.timeout(TIMEOUT_MS),
      reset: true,
    });
    const text = await readStart(body, MAX_BYTES);
    const version = statusCode === 200 ? semver.clean(versionIn(tryParseJson(text) ?? text)) : null;
    if (version === null) throw new Error(`it answered HTTP ${statusCode} without one`);
    return version;
  }
}

/** Plain text, or JSON as a package registry or GitHub's releases write it. */
function versionIn(body: unknown): string {
  if (!isJsonObject(body)) return typeof body === 'string' ? body : '';
  return versionIn(body.version ?? body.tag_name ?? body.latest ?? body['dist-tags'] ?? body.info);
}
