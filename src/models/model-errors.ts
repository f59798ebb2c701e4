import {
  codeOf,
  GatewayError,
  isConnectFailure,
  messageOf,
  type GatewayErrorOptions,
} from '../base/errors.js';
import { isJsonObject, isList, type JsonObject } from '../base/json.js';
import { refusesTools } from './refuses-tools.js';

const HOW_TO_SET = 'set "inference_server.base_url" in the config, or OPENAI_BASE_URL';
const ONLY_SERVER_SETTING = /"inference_server\.(\w+)"( in the config)?(?:,? or OPENAI_\w+)?/g;

/** A failure of the model server, or of the way there. */
export class ModelError extends GatewayError {
  /** Whether the same request may succeed a moment later. */
  readonly isTransient: boolean;
  /** The model cannot call tools. No retry and no change of detail helps, whatever the status. */
  readonly lacksTools: boolean;

  constructor(message: string, options: GatewayErrorOptions & { isTransient: boolean }) {
    super(message, options);
    this.lacksTools = refusesTools(message, options.fields?.metadata);
    this.isTransient = options.isTransient && !this.lacksTools;
  }
}

/** Errors advise on `inference_server` and its variables, which `inference_servers` puts out of use. */
export function adviseFor(name: string, error: GatewayError): void {
  error.message = error.message.replace(
    ONLY_SERVER_SETTING,
    (_whole, key: string, place?: string) => `"inference_servers.${name}.${key}"${place ?? ''}`,
  );
}

export function badReply(problem: string): ModelError {
  const message = `The model server's reply ${problem}. If this is not an OpenAI-compatible API (its URL usually ends in /v1), ${HOW_TO_SET}.`;
  return new ModelError(message, { status: 502, code: 'bad_model_reply', isTransient: false });
}

export function cutOff(reason: string): ModelError {
  const message = `The model server broke off: ${reason}. Its log should say why.`;
  return new ModelError(message, { status: 502, code: 'model_reply_cut', isTransient: true });
}

/** For anything that the HTTP client throws. */
export function networkError(error: unknown, { url, timeout }: { url: string; timeout: number }): ModelError {
  const code = codeOf(error) ?? '';
  if (code === 'UND_ERR_HEADERS_TIMEOUT' || code === 'UND_ERR_BODY_TIMEOUT') {
    const message = `The model server at ${url} was silent for ${timeout} s. If it needs longer, raise "inference_server.timeout".`;
    return new ModelError(message, { status: 504, code: 'model_timeout', isTransient: false });
  }
  if (['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE'].includes(code)) return cutOff(`${url} closed the connection`);
  const message = `The model server at ${url} cannot be reached (${messageOf(error)}). Start it, or to use another, ${HOW_TO_SET}.`;
  return new ModelError(message, {
    status: 502,
    code: 'model_unreachable',
    isTransient: isConnectFailure(error),
  });
}

/**
 * The model server's own error, in OpenAI's shape whatever shape it came in.
 * Without `http`, it arrived inside a reply whose status was 200.
 */
export function reportedError(
  body: unknown,
  http?: { status: number; url: string; headers: Record<string, string> },
): ModelError {
  const { message: text, code, ...fields } = errorObject(body);
  const claimed = http?.status ?? (Number(code) || Number(fields.status_code));
  const status = Number.isInteger(claimed) && claimed >= 400 && claimed <= 599 ? claimed : 502;
  const own = typeof text === 'string' ? text.trim().slice(0, 10_000) : '';

  let message = own || 'The model server reported an error without a message.';
  if (http && (!own || typeof body === 'string')) {
    const cure =
      status === 404 || http.status < 400 ? ` Check the URL (it usually ends in /v1): ${HOW_TO_SET}.` : '';
    message = `The model server at ${http.url} answered HTTP ${http.status}${own ? `: ${own.slice(0, 300)}` : ''}.${cure}`;
  }
  // The caller would otherwise suspect its own key.
  if (status === 401)
    message += ' (The model server said this, about "inference_server.api_key" or OPENAI_API_KEY.)';

  return new ModelError(message, {
    status,
    code: typeof code === 'string' || typeof code === 'number' ? code : null,
    fields,
    headers: http?.headers,
    // A spent quota is also a 429, and 501 and 508 (a loop) are just as lasting.
    isTransient:
      (claimed === 429 && code !== 'insufficient_quota') ||
      (claimed >= 500 && claimed !== 501 && claimed !== 508) ||
      // Groq checks the model's calls itself, and the next sample may pass.
      code === 'tool_use_failed',
  });
}

function errorObject(body: unknown): JsonObject {
  if (isList(body)) return errorObject(body[0]);
  if (!isJsonObject(body)) return { message: body };
  if (body.error) return errorObject(body.error);
  const message = body.message ?? body.detail ?? body;
  const { detail, object, ...fields } = body;
  return { ...fields, message: typeof message === 'string' ? message : JSON.stringify(message) };
}
