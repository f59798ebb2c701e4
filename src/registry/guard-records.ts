import { GatewayError, messageOf } from '../base/errors.js';

/** Not a refusal, so nothing in the registry takes it for a gadget that is missing. */
export class StoreFailure extends GatewayError {
  constructor(cause: unknown) {
    super(
      `The registry's store cannot be used (${messageOf(cause)}). Check the disk or database behind "storage.url".`,
      { status: 503, code: 'store_unavailable', cause },
    );
  }
}

/** The same records, whose methods reject with a `StoreFailure` in place of the database's own error. */
export function guardRecords<T extends Record<keyof T, (...args: never[]) => Promise<unknown>>>(
  records: T,
): T {
  return new Proxy(records, {
    get:
      (target, name) =>
      (...args: never[]): Promise<unknown> =>
        target[name as keyof T](...args).catch((error: unknown) => {
          throw new StoreFailure(error);
        }),
  });
}
