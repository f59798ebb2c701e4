import type { JsonObject } from '../base/json.js';
import { argumentsObject } from './arguments-object.js';

/**
 * A call's arguments from their streamed pieces. Pieces that join into an object are never touched:
 * a repeat inside a string is text. Otherwise the provider may have sent some of them again.
 */
export function joinArguments(pieces: readonly string[]): string {
  const joined = pieces.join('');
  const restarts = pieces.some((piece, at) => at > 0 && piece.trimStart().startsWith('{'));
  if (!restarts || argumentsObject(joined)) return joined;

  // `{}` stands in for arguments that are still to come, or closes those that came.
  const real = pieces.slice(pieces[0] === '{}' ? 1 : 0, pieces.at(-1) === '{}' ? -1 : undefined);
  const last = real.at(-1) ?? '{}';
  if (argumentsObject(real.join(''))) return real.join('');
  // Each piece is all that came so far, or the last one is.
  const earlier = real.slice(0, -1);
  if (earlier.every((piece) => last.startsWith(piece)) || isSameStart(last, earlier.join(''))) return last;
  return mergedObjects(real) ?? joined;
}

function isSameStart(whole: string, start: string): boolean {
  return whole.replaceAll(/\s/g, '').startsWith(start.replaceAll(/\s/g, ''));
}

/** Each piece is an object with some of the arguments. Two values for one argument are not ours to settle. */
function mergedObjects(pieces: readonly string[]): string | undefined {
  const merged = new Map<string, unknown>();
  for (const piece of pieces) {
    const part: JsonObject | undefined = argumentsObject(piece);
    if (!part) return undefined;
    for (const [key, value] of Object.entries(part)) {
      if (merged.has(key) && JSON.stringify(merged.get(key)) !== JSON.stringify(value)) return undefined;
      merged.set(key, value);
    }
  }
  return JSON.stringify(Object.fromEntries(merged));
}
