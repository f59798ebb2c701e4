/** Passes the first `max` different values, and "other" for the rest. Each value is a time series for good. */
export function boundedLabel(max: number): (value: string | undefined) => string {
  const known = new Set<string>();
  return (value) => {
    if (value === undefined || value.length > 200) return 'other';
    if (known.size < max) known.add(value);
    return known.has(value) ? value : 'other';
  };
}
