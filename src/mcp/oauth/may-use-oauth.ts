import type { McpServerConfig } from '../../config/schema.js';

/** Editors' configs give an OAuth server no more than its URL, so any server without other credentials may be one. */
export function mayUseOAuth({
  url,
  oauth,
  bearer_token,
  headers,
  forward_headers,
}: McpServerConfig): boolean {
  if (url === undefined) return false;
  const hasOwn =
    bearer_token !== undefined || Object.keys(headers).some((name) => /^authorization$/i.test(name));
  return oauth !== undefined || (!hasOwn && forward_headers.allow.length === 0);
}
