import { setTimeout as sleep } from 'node:timers/promises';
import {
  computeScopeUnion,
  extractWWWAuthenticateParams,
  OAuthError,
  type FetchLike,
} from '@modelcontextprotocol/client';
import { CallError } from '../../tools/call-error.js';
import { Credential, type Challenge, type CredentialOptions, type CredentialState } from './credential.js';
import { describeOAuthFailure, OAuthFlow } from './oauth-flow.js';

/** Why a token will not do. */
interface Need {
  token: string | undefined;
  challenge?: Challenge;
  extraScope?: string | undefined;
}

/** After these answers to a refresh, only a new login helps. */
const REVOKED = new Set(['invalid_grant', 'invalid_client', 'unauthorized_client']);
const LOGIN_POLL_MS = 1000;

/** Puts an access token on one server's requests, and renews it. It never starts a login. */
export class Authorizer {
  readonly #options: CredentialOptions;
  readonly #credential: Credential;
  #failure: CallError | undefined;
  #isRead = false;
  #renewing: Promise<void> | undefined;

  constructor(options: CredentialOptions) {
    this.#options = options;
    this.#credential = new Credential(options);
  }

  /** Why a request could not be authorized. Transports bury the error that says so. */
  get failure(): CallError | undefined {
    return this.#failure;
  }

  forgetFailure(): void {
    this.#failure = undefined;
  }

  /** A refused request has not been acted on, so it is safe to send once more. */
  wrap(fetch: FetchLike, url: string): FetchLike {
    const send = async (
      token: string | undefined,
      ...[input, init]: Parameters<FetchLike>
    ): Promise<Response> => {
      if (token === undefined) return fetch(input, init);
      const headers = new Headers(init?.headers);
      headers.set('authorization', `Bearer ${token}`);
      const response = await fetch(input, { ...init, headers });
      // The body of a refusal ends up in errors and in the log.
      return response.status < 400
        ? response
        : new Response((await response.text()).replaceAll(token, '***'), response);
    };
    return async (input, init) => {
      if (this.#isDue()) await this.#prepare();
      let token = this.#token;
      // The first renewal may only find another process's token, which can be stale too.
      for (let renewals = 0; ; renewals++) {
        const response = await send(token, input, init);
        const need = this.#needOf(response, { url, token });
        if (!need) return response;
        await response.body?.cancel();
        if (renewals === 2) throw this.#fail('rejected', this.#refusedAgain());
        await this.#renew(need);
        token = this.#token;
      }
    };
  }

  /** Settles when the store has another token than the one that failed, or when the signal aborts. */
  async loginStored(signal: AbortSignal): Promise<void> {
    const token = this.#token;
    while (!signal.aborted && this.#token === token) {
      await sleep(LOGIN_POLL_MS, undefined, { signal })
        .then(() => this.#credential.read())
        .catch(() => undefined);
    }
  }

  /** A refresh that is cut short would lose the only valid refresh token. */
  async close(): Promise<void> {
    await this.#renewing?.catch(() => undefined);
  }

  get #token(): string | undefined {
    return this.#credential.known.access?.tokens.access_token;
  }

  get #needsUser(): boolean {
    return this.#options.config.oauth?.grant !== 'client_credentials';
  }

  get #command(): string {
    const { name } = this.#options;
    return `toolspan login ${/^\w[\w.-]*$/.test(name) ? name : `'${name.replaceAll("'", "'\\''")}'`}`;
  }

  #isDue(): boolean {
    const { access } = this.#credential.known;
    if (!access) return !this.#isRead && this.#options.config.oauth !== undefined;
    const canRenew = !this.#needsUser || access.tokens.refresh_token !== undefined;
    return canRenew && (access.renewAt ?? Infinity) < Date.now();
  }

  /** If this fails, the token may still be good, and the server will say if it is not. */
  async #prepare(): Promise<void> {
    try {
      if (!this.#isRead) await this.#credential.read();
      this.#isRead = true;
      if (this.#isDue()) await this.#renew({ token: this.#token });
    } catch {
      this.forgetFailure();
    }
  }

  #needOf(response: Response, { url, token }: { url: string; token: string | undefined }): Need | undefined {
    if (response.status !== 401 && response.status !== 403) return undefined;
    const { scope, resourceMetadataUrl, error } = extractWWWAuthenticateParams(response);
    if (!this.#options.config.oauth && !resourceMetadataUrl && token === undefined) return undefined;
    if (response.status === 401)
      return { token, challenge: { url, scope, metadataUrl: resourceMetadataUrl?.href } };
    return error === 'insufficient_scope' && scope ? { token, extraScope: scope } : undefined;
  }

  /** Callers that failed with the same token share one renewal. */
  async #renew(need: Need): Promise<void> {
    if (this.#token !== need.token) return;
    this.#renewing ??= this.#obtain(need).finally(() => (this.#renewing = undefined));
    await this.#renewing;
    if (this.#token !== undefined && (this.#token !== need.token || !need.extraScope || !this.#needsUser))
      return;
    // One call's missing scope leaves the server up for the others.
    throw need.extraScope && this.#token !== undefined
      ? this.#fail(
          'rejected',
          `it needs a login with the scope "${need.extraScope}". Run \`${this.#command}\``,
        )
      : this.#fail('undelivered', `it needs a login. Run \`${this.#command}\``);
  }

  async #obtain(need: Need): Promise<void> {
    try {
      await this.#credential.update(async (stored) => {
        // Another process, or a login, was first.
        if (stored.access && stored.access.tokens.access_token !== need.token) return {};
        const challenge = need.challenge ?? stored.challenge;
        const state = {
          ...stored,
          challenge,
          extraScope: computeScopeUnion(stored.extraScope, need.extraScope),
        };
        return { ...state, ...(await this.#ask(state, need)) };
      });
    } catch (error) {
      throw this.#fail('unavailable', `no access token could be had: ${describeOAuthFailure(error)}`);
    }
  }

  async #ask(state: CredentialState, need: Need): Promise<Partial<CredentialState>> {
    const { url = '', oauth } = this.#options.config;
    const flow = new OAuthFlow({ url, oauth, state });
    if (!this.#needsUser) return flow.finish();
    // A refresh cannot widen the scope.
    if (need.extraScope) return {};
    const refreshToken = state.access?.tokens.refresh_token;
    if (!state.access || !refreshToken) return { access: undefined };
    try {
      return { access: await flow.refresh(state.access, refreshToken) };
    } catch (error) {
      if (error instanceof OAuthError && REVOKED.has(error.code)) return { access: undefined };
      throw error;
    }
  }

  #refusedAgain(): string {
    const cure = this.#needsUser
      ? `Run \`${this.#command}\``
      : 'Check its "oauth" settings and the client\'s rights';
    return `it refuses even a new access token. ${cure}`;
  }

  #fail(failure: CallError['failure'], message: string): CallError {
    return (this.#failure = new CallError(failure, message));
  }
}
