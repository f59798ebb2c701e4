import { isJsonObject, tryParseJson } from '../base/json.js';
import type { ChatContext, ChatRequest } from './chat-request.js';

/** All that tells one person from another behind a shared key. It is the key's holder who vouches for it. */
export function endUserOf({ fields }: ChatRequest, { relayedHeaders: headers = {} }: ChatContext): unknown[] {
  // The token is signed anew for each request, so only its subject counts.
  const claims = tryParseJson(
    Buffer.from(headers['x-openwebui-user-jwt']?.split('.')[1] ?? '', 'base64url').toString(),
  );
  return [
    fields.user,
    fields.safety_identifier,
    headers['x-openwebui-user-id'] ?? headers['x-openwebui-user-email'] ?? headers['x-openwebui-user-name'],
    isJsonObject(claims) ? (claims.sub ?? claims.id ?? claims.email) : headers['x-openwebui-user-jwt'],
  ];
}
