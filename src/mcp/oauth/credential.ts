import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type {
  OAuthClientInformationMixed,
  OAuthDiscoveryState,
  OAuthTokens,
} from '@modelcontextprotocol/client';
import { messageOf } from '../../base/errors.js';
import type { Log } from '../../base/log.js';
import type { McpServerConfig } from '../../config/schema.js';
import { HOLD_MS, type CredentialRecords } from '../../store/credential-records.js';

/** What a server said when it refused a request. */
export interface Challenge {
  url: string;
  scope?: string | undefined;
  metadataUrl?: string | undefined;
}

/** Tokens, and what it takes to refresh them. */
export interface Access {
  tokens: OAuthTokens;
  /** Shortly before the access token expires, if the authorization server said when. */
  renewAt?: number | undefined;
  /** Only a client that registered itself. A configured one's secret stays in the config. */
  client?: OAuthClientInformationMixed | undefined;
  discovery: OAuthDiscoveryState;
}

export interface CredentialState {
  version: number;
  access?: Access | undefined;
  challenge?: Challenge | undefined;
  /** Scopes that single requests turned out to need. */
  extraScope?: string | undefined;
  /** Who first accepted the configured client. Its secret goes to no other. */
  issuer?: string | undefined;
}

export interface CredentialOptions {
  name: string;
  config: McpServerConfig;
  records: CredentialRecords;
  log: Log;
}

const POLL_MS = 50;

/** One server's OAuth state in the store, which every process on that store shares. */
export class Credential {
  readonly #id: string;
  readonly #records: CredentialRecords;
  readonly #log: Log;
  #known: CredentialState = { version: 0 };

  constructor({ name, config: { url, oauth }, records, log }: CredentialOptions) {
    // An entry that is pointed elsewhere, or at another client, does not find the old tokens.
    const owner = [name, url, oauth?.grant ?? 'authorization_code', oauth?.client_id, oauth?.issuer];
    this.#id = createHash('sha256')
      .update(JSON.stringify([...owner, oauth?.scopes ?? []]))
      .digest('hex');
    this.#records = records;
    this.#log = log;
  }

  /** As last read or written. */
  get known(): CredentialState {
    return this.#known;
  }

  async read(): Promise<CredentialState> {
    const text = await this.#records.find(this.#id);
    const stored = text === undefined ? undefined : (JSON.parse(text) as CredentialState);
    // Ours is newer if the store failed just after a refresh, and then it is the only good one.
    if (stored && stored.version >= this.#known.version) this.#known = stored;
    return this.#known;
  }

  /** Runs `change` while no other process may. It must end within the hold. False if its result is not stored. */
  async update(
    change: (state: CredentialState) => Partial<CredentialState> | Promise<Partial<CredentialState>>,
  ): Promise<boolean> {
    const hold = { id: this.#id, holder: randomUUID() };
    const deadline = Date.now() + 2 * HOLD_MS;
    while (!(await this.#records.take(hold))) {
      if (Date.now() > deadline) throw new Error('other processes keep its tokens locked');
      await sleep(POLL_MS);
    }
    let next: CredentialState;
    try {
      const state = await this.read();
      next = { ...state, ...(await change(state)), version: state.version + 1 };
    } catch (error) {
      await this.#records.release(hold).catch(() => undefined);
      throw error;
    }
    this.#known = next;
    return this.#records.release(hold, JSON.stringify(next)).catch((error: unknown) => {
      this.#log.warn(
        `OAuth tokens cannot be stored, and last only while this process runs: ${messageOf(error)}`,
      );
      return false;
    });
  }
}
