import { CallError } from './call-error.js';
import type { CatalogEntry } from './snapshot.js';
import type { CallToolResult, SourceCall, Tool } from './source.js';

const MAX_RETRIES = 2;

/** Repeats a call only if it never arrived, or if its tool says that repeating does no harm. */
export async function callWithRetries(
  { source, tool }: CatalogEntry,
  call: SourceCall,
): Promise<CallToolResult> {
  for (let retries = 0; ; retries++) {
    try {
      return await source.call(call);
    } catch (error) {
      if (retries === MAX_RETRIES || call.signal.aborted || !isSafeToRepeat(tool, error)) throw error;
    }
  }
}

function isSafeToRepeat({ annotations }: Tool, error: unknown): boolean {
  if (!(error instanceof CallError)) return false;
  const isHarmless = annotations?.readOnlyHint === true || annotations?.idempotentHint === true;
  return error.failure === 'undelivered' || (error.failure === 'interrupted' && isHarmless);
}
