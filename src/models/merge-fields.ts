import { isJsonObject, isList, type JsonObject } from '../base/json.js';

/** Fields whose text arrives in pieces. Any other text is a label or a signature, and arrives whole. */
const TEXT_FIELDS = new Set([
  ...['content', 'refusal', 'reasoning', 'reasoning_content', 'reasoning_text', 'thinking'],
  ...['text', 'summary', 'transcript', 'arguments'],
]);

/** Adds a streamed piece to the fields gathered so far. `piece` is left as it is. */
export function mergeFields(target: JsonObject, piece: JsonObject): void {
  for (const key of Object.keys(piece)) {
    if (key === '__proto__') continue;
    const value = piece[key];
    const known = Object.hasOwn(target, key) ? target[key] : undefined;
    if (value === null || value === '') target[key] = known ?? value;
    else if (key === 'content' && known && (isList(known) || isList(value)))
      target[key] = mergeList(asParts(known), asParts(value));
    else if (typeof value === 'string' && typeof known === 'string' && TEXT_FIELDS.has(key))
      target[key] = known + value;
    else if (isList(value)) target[key] = mergeList(isList(known) ? known : [], value);
    else if (isJsonObject(value)) target[key] = mergeObject(isJsonObject(known) ? known : {}, value);
    else target[key] = value;
  }
}

function mergeObject(target: JsonObject, piece: JsonObject): JsonObject {
  mergeFields(target, piece);
  return target;
}

function asParts(content: unknown): unknown[] {
  return isList(content) ? content : [{ type: 'text', text: content }];
}

/** Pieces of one block of reasoning share a type and an index, and providers want them back joined. */
function mergeList(target: unknown[], pieces: unknown[]): unknown[] {
  for (const piece of pieces) {
    const last = target.at(-1);
    if (!isJsonObject(piece)) target.push(piece);
    else if (isJsonObject(last) && continues(last, piece)) mergeFields(last, piece);
    else target.push(mergeObject({}, piece));
  }
  return target;
}

function continues(block: JsonObject, piece: JsonObject): boolean {
  if (block.type !== piece.type || block.index !== piece.index || 'data' in piece || block.signature)
    return false;
  return piece.index !== undefined || piece.type === 'text' || piece.type === 'thinking';
}
