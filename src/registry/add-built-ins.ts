import { BUILT_INS } from './built-ins.js';
import { Circuits } from './circuits.js';
import { Publisher } from './publisher.js';
import { RegistryError } from './registry-error.js';
import type { Shelf } from './shelf.js';
import { onThisThread } from './threads/on-this-thread.js';

const VERSION = '1.0.0';

/** They are published like any gadget, so a later release cannot change what a store holds. */
export async function addBuiltIns(shelf: Shelf, signal: AbortSignal): Promise<void> {
  for (const builtIn of BUILT_INS) {
    if ((await shelf.versions(builtIn.name)).some(({ version }) => version === VERSION)) continue;
    // Only a new store needs the compiler at start-up.
    const circuits = new Circuits(shelf, onThisThread((await import('./circuit-thread.js')).tasks));
    const submission = { ...builtIn, version: VERSION, depends_on: [], metadata: {} };
    await new Publisher({ shelf, circuits, askModel: undefined })
      .publish(submission, 'built-in', signal)
      .catch((error: unknown) => {
        // Another process on the same store was quicker.
        if (!(error instanceof RegistryError && error.code === 'version_exists')) throw error;
      });
  }
}
