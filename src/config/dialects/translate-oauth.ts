import { isJsonObject } from '../../base/json.js';
import type { KeyPath } from '../key-paths.js';
import { flag } from '../values.js';
import { dropWithoutEffect, under } from './apply-aliases.js';
import type { Draft } from './draft.js';

/** Within `oauth`: the editors' and mcp-setu's names, then mcpo's. */
const RENAMED = {
  clientId: 'client_id',
  clientSecret: 'client_secret',
  redirectUri: 'redirect_uri',
  authorizationServerUrl: 'issuer',
  'client_metadata.client_name': 'client_name',
  'client_metadata.scope': 'scopes',
};
/** Discovery, the store and the login command make these needless. */
const NEEDLESS = ['enabled', 'server_url', 'storage_type', 'use_loopback', 'client_metadata'];
const UNSUPPORTED = ['authorizationUrl', 'tokenUrl', 'registrationUrl', 'audiences', 'tokenParamName'];

/** Rewrites the `oauth` of mcpo and of the editors. */
export function translateOAuth(draft: Draft, server: KeyPath): void {
  const oauth = [...server, 'oauth'];
  const isOff = (path: KeyPath): boolean => flag.safeParse(draft.get(path)).data === false;
  if (isOff(oauth) || isOff([...oauth, 'enabled'])) return draft.drop(oauth);
  if (draft.get(oauth) === true) draft.set(oauth, {});
  if (!isJsonObject(draft.get(oauth))) return;

  for (const [from, to] of Object.entries(RENAMED)) draft.move(under(oauth, from), [...oauth, to]);
  for (const path of ['callback_port', 'callbackPort'].map((key) => [...oauth, key]))
    draft.move(path, [...oauth, 'redirect_uri'], `http://localhost:${String(draft.get(path))}/callback`);
  for (const key of NEEDLESS) draft.drop([...oauth, key]);
  for (const key of UNSUPPORTED) dropWithoutEffect(draft, [...oauth, key]);
  // An empty one still turns OAuth on.
  if (draft.get(oauth) === undefined) draft.set(oauth, {});
}

/** Rewrites mcpo's `client_header_forwarding`. */
export function translateForwarding(draft: Draft, server: KeyPath): void {
  const section = [...server, 'client_header_forwarding'];
  if (flag.safeParse(draft.get([...section, 'enabled'])).data !== true) return draft.drop(section);
  draft.move([...section, 'whitelist'], under(server, 'forward_headers.allow'));
  draft.move([...section, 'blacklist'], under(server, 'forward_headers.deny'));
  const allowed = draft.get(under(server, 'forward_headers.allow'));
  if (allowed === undefined || (Array.isArray(allowed) && allowed.length === 0))
    draft.warn(section, 'forwards nothing: name the headers in its "whitelist".');
  for (const key of ['enabled', 'debug_headers']) draft.drop([...section, key]);
}
