import { isJsonObject, type JsonObject } from '../base/json.js';

/** Adds one round's usage to the total: every number, in the details too. */
export function addUsage(
  total: JsonObject | undefined,
  usage: JsonObject | undefined,
): JsonObject | undefined {
  if (!total || !usage) return total ?? usage;
  const sums = Object.entries(usage).map(([key, value]): [string, unknown] => {
    const before = total[key];
    if (typeof before === 'number' && typeof value === 'number') return [key, before + value];
    return [
      key,
      isJsonObject(before) && isJsonObject(value) ? addUsage(before, value) : (value ?? before ?? null),
    ];
  });
  return { ...total, ...Object.fromEntries(sums) };
}
