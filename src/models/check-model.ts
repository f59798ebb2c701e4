import { GatewayError } from '../base/errors.js';
import type { JsonObject } from '../base/json.js';

export interface ModelRights {
  /** `undefined` for a key that may use every model. */
  mayUseModel?: ((model: string) => boolean) | undefined;
}

/** Ollama reads field names in any case, and `name` too; routers take a list of `models` or `fallbacks`. */
const NAMES_ANOTHER = /^(models?|name|fallbacks)$/iu;

/** Refuses a request whose key may not use its model. */
export function checkModel(fields: JsonObject, { mayUseModel }: ModelRights): void {
  if (!mayUseModel) return;
  const { model, ...others } = fields;
  const other = Object.keys(others).find(
    (key) => NAMES_ANOTHER.test(key) && (others[key] || model) !== model,
  );
  if (typeof model === 'string' && mayUseModel(model) && other === undefined) return;
  const problem =
    other === undefined && typeof model === 'string'
      ? `may not use the model "${model.slice(0, 200)}"`
      : 'may use only some models, and must name one as "model" and nowhere else';
  throw new GatewayError(`This key ${problem}. GET /v1/models lists those that it may use.`, {
    status: 403,
    code: 'model_not_allowed',
    param: 'model',
  });
}
