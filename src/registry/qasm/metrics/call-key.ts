import type { Call } from '../circuit/circuit.js';
import type { Value } from '../circuit/value.js';

const known = (value: Value): string => (typeof value === 'number' ? String(value) : '?');

/** Calls of one gate that have the same key cost the same. */
export function callKey({ modifiers, angles }: Pick<Call, 'modifiers' | 'angles'>): string {
  let key = '';
  for (const modifier of modifiers)
    key += modifier.kind === 'pow' ? `${known(modifier.exponent)}@` : modifier.kind;
  for (const angle of angles) key += `,${known(angle)}`;
  return key;
}
