import { GatewayError } from '../base/errors.js';
import type { JsonObject } from '../base/json.js';

/** A request that the registry refuses. A tool reports it as its result, and a route with its status. */
export class RegistryError extends GatewayError {
  constructor(status: number, code: string, message: string, fields?: JsonObject) {
    super(message, { status, code, fields });
  }
}

/** A `RegistryError` as plain data, which can leave a thread or travel in a tool's result. */
export interface Refusal {
  status: number;
  code: string;
  message: string;
  fields: JsonObject;
}

/** Where a failed result's `_meta` holds its refusal. */
export const REFUSAL_KEY = 'toolspan/refusal';

export function toRefusal(error: GatewayError): Refusal {
  const { message, code, type, param, ...fields } = error.toJSON().error;
  return { status: error.status, code: String(code), message: error.message, fields };
}

export function fromRefusal({ status, code, message, fields }: Refusal): RegistryError {
  return new RegistryError(status, code, message, fields);
}
