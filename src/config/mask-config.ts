import { isJsonObject, isList, mapStrings } from '../base/json.js';
import type { Redactor } from './redactor.js';
import type { Config } from './schema.js';

/** Any value below these may be a secret, also one too short or plain for the redactor to know. */
const SECRET_KEY = /^(env|headers|key|key_sha256)$|(_key|secret|token|password)$/;
const SECRET_FLAG = /^(-H|--?[\w-]*(key|token|secret|password|pass|auth|bearer|headers?))(=|$)/;

/** A config that can be shown. */
export function maskConfig(config: Config, redact: Redactor): unknown {
  const mask = (value: unknown): unknown => {
    if (isList(value)) return value.map((item, at) => mask(maskArgument(item, value[at - 1])));
    if (!isJsonObject(value)) return typeof value === 'string' ? maskUrls(redact(value)) : value;
    return Object.fromEntries(
      Object.entries(value).map(([key, child]) => [
        key,
        SECRET_KEY.test(key) ? mapStrings(child, () => '***') : mask(child),
      ]),
    );
  };
  return mask(config);
}

/** Both `--header=value` and `--header value`. */
function maskArgument(argument: unknown, before: unknown): unknown {
  if (typeof argument !== 'string') return argument;
  const flag = SECRET_FLAG.exec(argument)?.[0];
  if (flag) return flag.endsWith('=') ? `${flag}***` : argument;
  return typeof before === 'string' && SECRET_FLAG.exec(before)?.[0] === before ? '***' : argument;
}

/** A user name without a password is a token, and a query may call its secret anything. */
function maskUrls(text: string): string {
  return text.replace(/:\/\/\S+/g, (url) =>
    url.replace(/^(:\/\/(?:[^/:@]*:)?)[^/]*@/, '$1***@').replace(/([?&][^=&]+=)[^&]+/g, '$1***'),
  );
}
