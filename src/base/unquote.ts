const DECIMAL = /^[+-]?\d+(\.\d+)?$/;

/** The number or flag that a text spells, if that is one of the JSON Schema `types`; or else the text. */
export function unquote(text: string, types: readonly unknown[]): string | number | boolean {
  if (types.includes('boolean') && /^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  const isNumber = (types.includes('number') || types.includes('integer')) && DECIMAL.test(text);
  // A longer number would be rounded, so it stays text and is refused.
  return isNumber && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER ? Number(text) : text;
}
