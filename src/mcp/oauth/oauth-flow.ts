import { randomBytes } from 'node:crypto';
import {
  auth,
  AuthorizationServerMismatchError,
  computeScopeUnion,
  createPrivateKeyJwtAuth,
  OAuthError,
  refreshAuthorization,
  type FetchLike,
  type OAuthClientInformationMixed,
  type OAuthClientProvider,
  type OAuthDiscoveryState,
  type OAuthTokens,
} from '@modelcontextprotocol/client';
import { messageOf } from '../../base/errors.js';
import type { OAuthConfig } from '../../config/mcp-server-schema.js';
import type { Access, CredentialState } from './credential.js';

export interface FlowOptions {
  url: string;
  oauth: OAuthConfig | undefined;
  state: CredentialState;
  /** Only for a login. Without it, the client asks on its own behalf. */
  redirectUrl?: string;
}

type Granted = Pick<CredentialState, 'access' | 'issuer'>;

/** For all requests of one step. It is shorter than the hold on the stored tokens. */
const STEP_MS = 20_000;
const RENEW_EARLY_MS = 30_000;

/** One attempt to get tokens. The SDK does discovery, registration, PKCE and the issuer checks. */
export class OAuthFlow {
  /** The `state` parameter of a login. */
  readonly nonce = randomBytes(24).toString('base64url');
  readonly #options: FlowOptions;
  #registered: OAuthClientInformationMixed | undefined;
  #discovery: OAuthDiscoveryState | undefined;
  #verifier = '';
  #authorizationUrl: URL | undefined;
  #tokens: OAuthTokens | undefined;

  constructor(options: FlowOptions) {
    this.#options = options;
    const issuer = options.oauth?.issuer;
    this.#discovery = issuer === undefined ? undefined : { authorizationServerUrl: issuer };
  }

  /** Where the user logs in. */
  async begin(): Promise<URL> {
    await this.#step();
    if (!this.#authorizationUrl || !/^https?:$/.test(this.#authorizationUrl.protocol))
      throw new Error('its authorization server has no HTTP address to log in at');
    return this.#authorizationUrl;
  }

  /** Trades a login's code for tokens, or without one, the client's own credentials. */
  async finish(answer?: { authorizationCode: string; iss: string | undefined }): Promise<Granted> {
    await this.#step(answer);
    const discovery = this.#discovery;
    if (!this.#tokens || !discovery) throw new Error('its authorization server gave no tokens');
    return {
      access: { ...timed(this.#tokens), client: this.#registered, discovery },
      issuer: discovery.authorizationServerMetadata?.issuer ?? discovery.authorizationServerUrl,
    };
  }

  /** Asks the server that issued the token, whichever one the MCP server names by now. */
  async refresh(access: Access, refreshToken: string): Promise<Access> {
    const { authorizationServerUrl, authorizationServerMetadata, resourceMetadata } = access.discovery;
    const tokens = await refreshAuthorization(authorizationServerUrl, {
      metadata: authorizationServerMetadata,
      clientInformation: access.client ?? this.#configuredClient() ?? { client_id: '' },
      refreshToken,
      resource: resourceMetadata?.resource,
      addClientAuthentication: this.#signer(),
      fetchFn: fetchWithin(STEP_MS),
    });
    return { ...access, ...timed({ scope: access.tokens.scope, ...tokens }) };
  }

  async #step(answer?: { authorizationCode: string; iss: string | undefined }): Promise<void> {
    const { url, state } = this.#options;
    const metadataUrl = state.challenge?.metadataUrl;
    await auth(this.#provider(), {
      ...answer,
      serverUrl: state.challenge?.url ?? url,
      resourceMetadataUrl: metadataUrl === undefined ? undefined : new URL(metadataUrl),
      scope: this.#scope(),
      fetchFn: fetchWithin(STEP_MS),
    });
  }

  #provider(): OAuthClientProvider {
    const { oauth, redirectUrl } = this.#options;
    const configured = this.#configuredClient();
    return {
      redirectUrl,
      clientMetadataUrl: oauth?.client_metadata_url,
      clientMetadata: {
        client_name: oauth?.client_name ?? 'Toolspan',
        redirect_uris: redirectUrl ? [redirectUrl] : [],
        grant_types: redirectUrl ? ['authorization_code', 'refresh_token'] : ['client_credentials'],
        response_types: ['code'],
      },
      // Its warnings quote the authorization server, which may quote a secret.
      sdkLogger: {},
      state: () => this.nonce,
      clientInformation: () => configured ?? this.#registered,
      // Without this, the SDK refuses another issuer instead of registering there.
      saveClientInformation: configured ? undefined : (client): void => void (this.#registered = client),
      addClientAuthentication: this.#signer(),
      tokens: () => undefined,
      saveTokens: (tokens) => void (this.#tokens = tokens),
      discoveryState: () => this.#discovery,
      saveDiscoveryState: (discovery) => void (this.#discovery = discovery),
      codeVerifier: () => this.#verifier,
      saveCodeVerifier: (verifier) => void (this.#verifier = verifier),
      redirectToAuthorization: (url) => void (this.#authorizationUrl = url),
      prepareTokenRequest: (scope) =>
        redirectUrl
          ? undefined
          : new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) }),
    };
  }

  #configuredClient(): (OAuthClientInformationMixed & { issuer: string | undefined }) | undefined {
    const { oauth, state } = this.#options;
    if (oauth?.client_id === undefined) return undefined;
    const { client_id, client_secret, issuer = state.issuer } = oauth;
    return { client_id, client_secret, issuer };
  }

  #signer(): OAuthClientProvider['addClientAuthentication'] {
    const { client_id: id, private_key: privateKey, algorithm: alg = 'RS256' } = this.#options.oauth ?? {};
    return id && privateKey
      ? createPrivateKeyJwtAuth({ issuer: id, subject: id, privateKey, alg })
      : undefined;
  }

  /** `undefined` leaves it to the SDK, which asks for all that the server lists. */
  #scope(): string | undefined {
    const { oauth, state } = this.#options;
    const usual = oauth?.scopes.join(' ') || state.challenge?.scope;
    if (state.extraScope === undefined) return usual;
    const { tokens, discovery } = state.access ?? {};
    const granted = tokens?.scope ?? discovery?.resourceMetadata?.scopes_supported?.join(' ');
    return computeScopeUnion(usual ?? granted, state.extraScope);
  }
}

/** Without a final full stop, and without the authorization server's own words, which may quote a secret. */
export function describeOAuthFailure(error: unknown): string {
  if (error instanceof OAuthError) return `its authorization server answered "${error.code.slice(0, 100)}"`;
  if (error instanceof AuthorizationServerMismatchError)
    return 'it names another authorization server than before. If that is right, set it as "oauth.issuer"';
  return messageOf(error).slice(0, 500).replace(/\.$/, '');
}

function timed(tokens: OAuthTokens): Pick<Access, 'tokens' | 'renewAt'> {
  const lifetime = tokens.expires_in ? tokens.expires_in * 1000 : undefined;
  return { tokens, renewAt: lifetime && Date.now() + lifetime - Math.min(RENEW_EARLY_MS, lifetime / 2) };
}

/** It carries none of the MCP server's `headers`. */
function fetchWithin(ms: number): FetchLike {
  const signal = AbortSignal.timeout(ms);
  return (url, init) => fetch(url, { ...init, signal });
}
