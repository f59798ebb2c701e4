/** The weight of meaning against wording. Fusing by rank would let the weaker of the two count as much. */
const SEMANTIC_SHARE = 0.8;

/** Scaled to length 1, so that a dot product is a cosine. */
export function unit(values: readonly number[]): Float32Array {
  const length = Math.sqrt(values.reduce((sum, value) => sum + value * value, 0)) || 1;
  return Float32Array.from(values, (value) => value / length);
}

/** Four sums, since each addition to one would wait for the one before. */
export function dot(left: Float32Array, right: Float32Array): number {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let at = 0;
  for (const end = left.length - 3; at < end; at += 4) {
    a += (left[at] ?? 0) * (right[at] ?? 0);
    b += (left[at + 1] ?? 0) * (right[at + 1] ?? 0);
    c += (left[at + 2] ?? 0) * (right[at + 2] ?? 0);
    d += (left[at + 3] ?? 0) * (right[at + 3] ?? 0);
  }
  for (; at < left.length; at++) a += (left[at] ?? 0) * (right[at] ?? 0);
  return a + b + c + d;
}

/** One score from 0 to 1 for each tool. */
export function fuse(lexical: Float32Array, semantic: Float32Array | undefined): Float32Array {
  const wording = rescaled(lexical, 0);
  if (!semantic) return wording;
  const lowest = semantic.reduce((min, score) => Math.min(min, score), Infinity);
  return rescaled(semantic, lowest).map(
    (score, place) => SEMANTIC_SHARE * score + (1 - SEMANTIC_SHARE) * (wording[place] ?? 0),
  );
}

function rescaled(scores: Float32Array, lowest: number): Float32Array {
  const range = scores.reduce((max, score) => Math.max(max, score), lowest) - lowest || 1;
  return scores.map((score) => (score - lowest) / range);
}
