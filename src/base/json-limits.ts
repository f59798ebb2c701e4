export const MAX_JSON_DEPTH = 128;
const MAX_JSON_VALUES = 1_000_000;

const BACKSLASH = 0x5c;

/**
 * Names the limit that a JSON text exceeds, if any. This runs before `JSON.parse`, which would
 * block the process for seconds on such input and leave a value that overflows `JSON.stringify`.
 */
export function exceededJsonLimit(text: string): string | undefined {
  let depth = 0;
  let values = 0;
  for (let at = 0; at < text.length; at++) {
    switch (text[at]) {
      case '"':
        at = endOfString(text, at);
        break;
      case '[':
      case '{':
        if (++depth > MAX_JSON_DEPTH) return `is nested deeper than the limit of ${MAX_JSON_DEPTH} levels`;
        values++;
        break;
      case ',':
        values++;
        break;
      case ']':
      case '}':
        depth--;
    }
    if (values > MAX_JSON_VALUES) return `has more values than the limit of ${MAX_JSON_VALUES}`;
  }
  return undefined;
}

function endOfString(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}
