import { hash, timingSafeEqual } from 'node:crypto';
import { StartupError } from '../base/errors.js';
import { compileGlob } from '../base/glob.js';
import type { Config } from '../config/schema.js';

/** What a key may do. Whatever is `undefined` has no limit. */
export interface Grant {
  /** What is stored for a key is stored under this. It stays as long as the key does. */
  callerId: string;
  /** For logs and metrics. */
  name: string;
  isAdmin: boolean;
  tools?: readonly string[] | undefined;
  mayUseModel?: ((model: string) => boolean) | undefined;
  requestsPerMinute?: number | undefined;
}

type KeysConfig = Pick<Config, 'api_key' | 'security'>;

/** Every caller of a gateway without keys. */
export const ANYONE: Grant = { callerId: 'anonymous', name: 'anonymous', isAdmin: false };
/** Whoever can start the process can read its config, so there is no key to ask for. */
export const STDIO_CALLER = 'stdio';
const NO_TOOLS: readonly string[] = [];

/** The gateway's API keys. */
export class Keyring {
  readonly #listeners = new Set<() => void>();
  #keys: { digest: Buffer; grant: Grant }[] = [];

  constructor(config: KeysConfig) {
    this.replace(config);
  }

  get isEmpty(): boolean {
    return this.#keys.length === 0;
  }

  /** Throws, and changes nothing, if the keys are not valid. */
  replace({ api_key, security: { auth } }: KeysConfig): void {
    const listed = auth.enabled === false ? [] : auth.api_keys;
    const all: typeof listed = [
      ...listed,
      ...(api_key ? [{ key: api_key, name: 'api_key', admin: true }] : []),
    ];
    const keys = all.map(({ key, key_sha256, name, tools, models, requests_per_minute, admin }, at) => {
      const digest = key ? sha256(key) : Buffer.from(key_sha256 ?? '', 'hex');
      const matchers = models?.map(compileGlob);
      const grant: Grant = {
        // Hashed again, so that the store does not hold the value that requests are checked against.
        callerId: sha256(digest).toString('hex').slice(0, 32),
        name: name ?? `api_keys[${at}]`,
        isAdmin: admin,
        tools,
        mayUseModel: matchers && ((model): boolean => matchers.some((matches) => matches(model))),
        requestsPerMinute: requests_per_minute,
      };
      return { digest, grant };
    });
    for (const { digest, grant } of keys) {
      const first = keys.find((other) => other.digest.equals(digest))?.grant ?? grant;
      if (first !== grant && [first, grant].some(isLimited)) {
        throw new StartupError(
          `The keys "${first.name}" and "${grant.name}" are the same, so it is unclear whose limits apply. Change one.`,
        );
      }
    }
    this.#keys = keys;
    for (const listener of this.#listeners) listener();
  }

  onChange(listener: () => void): void {
    this.#listeners.add(listener);
  }

  find(key: string): Grant | undefined {
    // Digests have one length, and every key is compared, so timing tells nothing.
    const digest = sha256(key);
    return this.#keys.filter((known) => timingSafeEqual(known.digest, digest)).at(-1)?.grant;
  }

  nameOf(callerId: string): string {
    return this.#keys.find(({ grant }) => grant.callerId === callerId)?.grant.name ?? callerId;
  }

  /** As they are now: a session that outlives its key has none. */
  toolsOf(callerId: string): readonly string[] | undefined {
    if (this.isEmpty || callerId === STDIO_CALLER) return undefined;
    const known = this.#keys.find(({ grant }) => grant.callerId === callerId);
    return known ? known.grant.tools : NO_TOOLS;
  }
}

function isLimited({ tools, mayUseModel, requestsPerMinute }: Grant): boolean {
  return (tools ?? mayUseModel ?? requestsPerMinute) !== undefined;
}

function sha256(data: string | Buffer): Buffer {
  // Asked for as a buffer, each digest would get memory of its own.
  return Buffer.from(hash('sha256', data, 'binary'), 'binary');
}
