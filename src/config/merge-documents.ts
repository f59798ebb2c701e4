import { isJsonObject, isList, type JsonObject } from '../base/json.js';
import type { ConfigDocument } from './config-document.js';
import { valueAt, type KeyPath } from './key-paths.js';

/** The later document wins, and objects merge deeply. Lists are joined or replaced. */
export function mergeDocuments(
  first: ConfigDocument,
  second: ConfigDocument,
  lists: 'join' | 'replace',
): ConfigDocument {
  const merge = (under: unknown, over: unknown): unknown => {
    if (isList(under) && isList(over) && lists === 'join') return [...under, ...over];
    if (!isJsonObject(under) || !isJsonObject(over)) return over === undefined ? under : over;
    const keys = Object.keys({ ...under, ...over });
    return Object.fromEntries(keys.map((key) => [key, merge(valueAt(under, [key]), valueAt(over, [key]))]));
  };

  const locate = (path: KeyPath): string => {
    const at = path.findIndex((key) => typeof key === 'number');
    const earlier = at >= 0 && lists === 'join' ? valueAt(first.values, path.slice(0, at)) : undefined;
    if (isList(earlier) && isList(valueAt(second.values, path.slice(0, at)))) {
      const index = Number(path[at]) - earlier.length;
      return index < 0 ? first.locate(path) : second.locate(path.with(at, index));
    }
    const owner = [second, first].find(({ values }) => valueAt(values, path) !== undefined);
    return owner ? owner.locate(path) : locate(path.slice(0, -1));
  };

  return {
    values: merge(first.values, second.values) as JsonObject,
    warnings: [...first.warnings, ...second.warnings],
    locate,
  };
}
