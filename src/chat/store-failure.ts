import { GatewayError, messageOf } from '../base/errors.js';

/** Turns a failure of the store into an error for the caller. */
export function storeFailure(verb: string): (error: unknown) => never {
  return (error) => {
    throw new GatewayError(
      `This conversation's history cannot be ${verb} (${messageOf(error)}). Check the disk or database behind "storage.url".`,
      { status: 503, code: 'store_unavailable', cause: error },
    );
  };
}
