import { settlesWithin } from '../../base/wait.js';
import type { SourceStatus } from '../../tools/source.js';
import { McpSource, type McpSourceOptions } from '../mcp-source.js';
import { Callback } from './callback.js';
import { Credential } from './credential.js';
import { OAuthFlow } from './oauth-flow.js';

export interface LoginOptions extends Omit<McpSourceOptions, 'sample'> {
  /** Sends the user to the URL. `offer` takes the one they end up at, where it cannot reach this machine. */
  visit: (url: URL, offer: (redirected: string) => boolean) => void;
}

const LOGIN_MINUTES = 10;

/** Logs a user in to one server and stores the tokens. Returns how the server then answers. */
export async function logIn(options: LoginOptions): Promise<SourceStatus> {
  const { config, store, visit } = options;
  // A refusal says where to log in and for which scopes, and is noted in the store.
  await tryServer(options);
  const credential = new Credential({ ...options, records: store.credentials });
  const callback = new Callback();
  try {
    const redirectUrl = await callback.open(config.oauth?.redirect_uri);
    const state = await credential.read();
    const flow = new OAuthFlow({ url: config.url ?? '', oauth: config.oauth, state, redirectUrl });
    callback.expectedState = flow.nonce;
    visit(await flow.begin(), (redirected) => callback.offer(redirected));
    if (!(await settlesWithin(callback.answer, LOGIN_MINUTES * 60_000)))
      throw new Error(`nobody logged in within ${LOGIN_MINUTES} minutes`);
    const answer = await callback.answer;
    const authorizationCode = answer.get('code');
    if (!authorizationCode) {
      const reason = /^\w{1,100}$/.exec(answer.get('error') ?? '')?.[0] ?? 'no code';
      throw new Error(`its authorization server answered "${reason}"`);
    }
    const granted = await flow.finish({ authorizationCode, iss: answer.get('iss') ?? undefined });
    if (!(await credential.update(() => granted))) throw new Error('the store did not take the tokens');
  } finally {
    callback.close();
  }
  return tryServer(options);
}

async function tryServer(options: LoginOptions): Promise<SourceStatus> {
  const sample = (): Promise<never> => Promise.reject(new Error('No model is used during a login.'));
  const source = new McpSource({ ...options, sample });
  try {
    await source.start(() => undefined);
    return source.status();
  } finally {
    await source.close();
  }
}
