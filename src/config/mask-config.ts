import { isJsonObject, isList, mapStrings } from '../base/json.js';
import type { Redactor } from './redactor.js';
import type { Config } from './schema.js';

/** Any value below these may be a secret, also one too short or plain for the redactor to know. */
const SECRET_KEY = /^(env|headers|key|key_sha256)$|(_key|secret|token|password)$/;

/** A config that can be shown. */
export function maskConfig(config: Config, redact: Redactor): unknown {
  const mask = (value: unknown): unknown => {
    if (isList(value)) return value.map(mask);
    if (!isJsonObject(value))
      return typeof value === 'string'
        ? redact(value).replace(/(:\/\/[^/:@\s]*:)[^/@\s]*@/g, '$1***@')
        : value;
    return Object.fromEntries(
      Object.entries(value).map(([key, child]) => [
        key,
        SECRET_KEY.test(key) ? mapStrings(child, () => '***') : mask(child),
      ]),
    );
  };
  return mask(config);
}
